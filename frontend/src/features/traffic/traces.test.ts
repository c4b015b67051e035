import { expect, test } from "vitest";
import { CORRIDOR, call, train } from "./samples";
import { difference, type Trace, Tracer, whereAt } from "./traces";

const tracer = new Tracer(CORRIDOR);
const written = (trace: Trace) =>
  trace.map((piece) => piece.map(({ time, at }) => `${time}@${at}`).join(" "));

test("a train comes in from the edge at the line's speed, and is not bent at a halt that it passes", () => {
  const calls = [call("A", 1000, 1060), call("H", 1100, 1100, { stops: false }), call("B", 1300, null)];
  expect(written(tracer.planned(train(calls, { enters_by: "WEST" })))).toEqual([
    "900@0 1000@1000 1060@1000 1300@3000",
  ]);
});

test("no line is drawn over a stretch that the train takes by another way", () => {
  const byBranch = [call("A", 100, 110), call("X", 200, 210), call("B", 300, 310)];
  const byChord = [call("A", 100, 110), call("C", 300, 310)];
  expect(written(tracer.planned(train(byBranch)))).toEqual(["100@1000 110@1000", "300@3000 310@3000"]);
  expect(written(tracer.planned(train(byChord)))).toEqual(["100@1000 110@1000", "300@4000 310@4000"]);
});

test("the forecast goes on from what has happened, and never lies in the past", () => {
  const calls = [
    call("A", 100, 110, { actual_arrival: 150, forecast_departure: 180 }),
    call("B", 300, null, { forecast_arrival: 400 }),
  ];
  const trace = tracer.expected(train(calls), 200);
  expect(written(trace)).toEqual(["150@1000 200@1000 400@3000"]);
  expect(whereAt(trace, 300)).toBe(2000);
});

test("a preview shows only the runs that would change", () => {
  const leaving = (time: number) =>
    tracer.planned(train([call("A", null, 100), call("B", 300, time), call("C", time + 100, null)]));
  expect(written(difference(leaving(600), leaving(360)))).toEqual(["300@3000 600@3000", "600@3000 700@4000"]);
});

test("a train that cannot start is drawn standing from when it was due out", () => {
  const calls = [call("A", null, 100), call("B", 300, null)];
  expect(written(tracer.expected(train(calls), 900))).toEqual(["100@1000 900@1000"]);
  expect(tracer.expected(train(calls, { state: "due" }), 900)).toEqual([]);
});

test("a train that stands with no forecast is drawn up to now", () => {
  const calls = [call("A", 100, 110, { actual_arrival: 150 }), call("B", 300, null)];
  expect(written(tracer.expected(train(calls), 900))).toEqual(["150@1000 900@1000"]);
});
