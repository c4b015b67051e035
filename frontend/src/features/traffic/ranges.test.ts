import { expect, test } from "vitest";
import { parseQuery } from "@/state/router";
import { distanceRange, revealing, timeRange, zoomedTime } from "./ranges";
import { CORRIDOR, corridorThrough } from "./samples";
import { parseView, trafficLink } from "./view";

test("zooming holds the time under the pointer still, and otherwise goes on following the clock", () => {
  const zoomed = zoomedTime({ from: 0, minutes: 100 }, 0, 0.5, 1500);
  expect(timeRange(zoomed, 0)).toEqual([750, 3750]);
  expect(zoomedTime({ minutes: 100 }, 0, 0.5)).toEqual({ minutes: 50 });
});

test("a link gives back its view, and nonsense in one still gives a chart", () => {
  const view = { show: "tracks", train: "IC 4&32? 2026-03-02", from: 1772431200 };
  expect(parseView(parseQuery(trafficLink("net", view)))).toEqual(view);
  const nonsense = parseView(parseQuery("#/net/traffic?from=1e99&minutes=-4&top=9999999&bottom=x"));
  expect(timeRange(nonsense, 1000)).toEqual([820, 1420]);
  expect(distanceRange(nonsense, CORRIDOR)).toEqual([0, 4000]);
});

test("a place on a branch, or a time out of sight, is brought into view", () => {
  const corridors = [CORRIDOR, corridorThrough("B", "X")];
  expect(revealing({}, corridors, 0, "B", 600)).toEqual({});
  expect(revealing({}, corridors, 0, "X", 20_000)).toMatchObject({ corridor: "B-X", from: 14_600 });
});
