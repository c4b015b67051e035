import { expect, test } from "vitest";
import { LOOPS } from "@/state/samples";
import { complete } from "./completion";

const USAGES = [
  "route START END [via X…] [turn]",
  "request LINE STATION",
  "throw POINT normal|reverse",
  "take STATION",
  "block ELEMENT [note…]",
];
const verbs = USAGES.map((usage) => ({ verb: usage.split(" ")[0] ?? "", usage, summary: "" }));
const suggestions = (line: string) => complete(line, { verbs, layout: LOOPS, trains: [] });

test.each([
  ["r", ["route", "request"]],
  ["throw w2", ["A.W2", "B.W2"]],
  ["THROW a.w1 ", ["normal", "reverse"]],
  ["throw A.W1 normal ", []],
  ["route b.au ", ["B.So1", "B.So2"]],
  ["route A.Au AB ", ["via", "turn"]],
  ["route A.Au AB via ", ["A.2"]],
  ["route A.Au AB via A.2 t", ["turn"]],
  ["take cac", ["B"]],
  ["block A.1 ", []],
  ["nonsense ", []],
])("%j offers %j", (line, words) => {
  expect(suggestions(line).map(({ word }) => word)).toEqual(words);
});

test("taking a suggestion keeps the words before it", () => {
  expect(suggestions("  throw  a.w1 rev")[0]?.line).toBe("throw a.w1 reverse ");
});
