import { expect, test } from "vitest";
import { duration, signedDuration, stamp, typedTime } from "./format";

test.each([
  ["7:30", "2026-03-02 07:30"],
  ["0730", "2026-03-02 07:30"],
  ["7", "2026-03-02 07:00"],
  ["07.30.15", "2026-03-02 07:30:15"],
  ["2026-1-5", "2026-01-05 00:00"],
  [" 2026-01-05T18:00 ", "2026-01-05 18:00"],
  ["5. 1. 2026. 18:00", "2026-01-05 18:00"],
  ["yesterday", "yesterday"],
  ["", ""],
])("%j is read as %j", (typed, read) => {
  expect(typedTime(typed, "2026-03-02")).toBe(read);
});

test("a time is on the network's clock, in summer too", () => {
  expect(stamp(Date.UTC(2026, 6, 1, 22, 30) / 1000, "Europe/Belgrade")).toBe("2026-07-02 00:30:00");
});

test("a length of time has hours only if it needs them", () => {
  expect([59.6, 3725].map(duration)).toEqual(["1:00", "1:02:05"]);
  expect([-75, 0.2, 5].map(signedDuration)).toEqual(["−1:15", "0:00", "+0:05"]);
});
