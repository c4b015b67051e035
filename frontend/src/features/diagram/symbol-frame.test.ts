import { expect, test } from "vitest";
import { SymbolFrame } from "./symbol-frame";

test("a symbol that heads left is turned half round about its spot", () => {
  const [right, left] = [new SymbolFrame(100, 50, 1), new SymbolFrame(100, 50, -1)];
  expect(right.path(-10, 2, "l4.5 -4h3z")).toBe("M90 52l4.5 -4h3z");
  expect(left.path(-10, 2, "l4.5 -4h3z")).toBe("M110 48l-4.5 4h-3z");
  expect(right.rectangle(-20, -5, 2, 8)).toEqual({ x: 80, y: 45, width: 22, height: 13 });
  expect(left.rectangle(-20, -5, 2, 8)).toEqual({ x: 98, y: 42, width: 22, height: 13 });
});
