import { expect, test } from "vitest";
import { durationText, webAddress } from "./format";

test("a closure is told in the two units that matter", () => {
  expect([-1, 59.9, 61, 3725].map(durationText)).toEqual(["0 s", "59 s", "1 min 1 s", "1 h 2 min"]);
});

test("only web addresses are linked", () => {
  const addresses = ["HTTPS://cameras.example/1", "javascript:alert(1)", "//cameras.example", null];
  expect(addresses.map(webAddress)).toEqual(["HTTPS://cameras.example/1", null, null, null]);
});
