import { expect, test } from "vitest";
import { call, train } from "./samples";
import { staysAt } from "./stays";

test("a train that turns into another holds its track from its arrival to the other's departure", () => {
  const inward = train([call("A", null, 100), call("B", 1000, null)]);
  const outward = train([call("B", null, 4000), call("A", 5000, null)], { key: "2", formed_by: "1" });
  expect(staysAt("B", [outward, inward], 0).map(({ planned }) => planned.times)).toEqual([
    [1000, 1120],
    [1120, 4000],
  ]);
});

test("a stay is on the forecast track until the train is there, and lasts while it stands", () => {
  const booked = { track: "B.1", forecast_track: "B.2" };
  const expected = (more: object) =>
    staysAt("B", [train([call("B", 1000, 1060, { ...booked, ...more })])], 2000)[0]?.expected;
  expect(expected({ forecast_arrival: 2100, forecast_departure: 2160 })).toEqual({
    track: "B.2",
    times: [2100, 2160],
  });
  expect(expected({ actual_arrival: 1100 })).toEqual({ track: "B.1", times: [1100, 2000] });
});
