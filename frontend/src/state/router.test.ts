import { expect, test } from "vitest";
import { linkTo, parseAddress } from "./router";

test.each([
  {},
  { network: "valley" },
  { network: "a/b?", station: "ČA K" },
  { network: "valley", page: "graph" },
])("%j survives its link", (address) => expect(parseAddress(linkTo(address))).toEqual(address));

test("a page's own query, and a damaged link, do no harm", () => {
  expect(parseAddress("#/valley/graph?from=a/b")).toEqual({ network: "valley", page: "graph" });
  expect(parseAddress("#/%E0%")).toEqual({ network: "%E0%" });
});
