import { expect, test } from "vitest";
import type { ElementView, TrainView } from "@/api/schema";
import { alarm, signalView } from "./samples";
import { NetworkStore } from "./store";

function pictureOf(elements: Record<string, ElementView>) {
  const store = new NetworkStore();
  store.receive({
    type: "snapshot",
    time: "",
    edition: 1,
    seq: 5,
    elements,
    clock: { now: 0, speed: 1, paused: false },
  });
  return store;
}

test("a delta that does not follow the last one is not applied", () => {
  const store = pictureOf({ Au: signalView() });
  const elements = { Au: signalView({ aspect: "clear" }) };
  expect(store.receive({ type: "delta", prev: 6, seq: 7, elements })).toBe(false);
  expect(store.view("Au", "signal")?.aspect).toBe("stop");
  expect(store.receive({ type: "delta", prev: 5, seq: 7, elements })).toBe(true);
  expect(store.view("Au", "signal")?.aspect).toBe("clear");
});

test("alarms are listed new ones first, then by priority, and go when they end", () => {
  const store = pictureOf({
    seen: signalView({ alarms: [alarm({ priority: 1, acknowledged: true })] }),
    minor: signalView({ alarms: [alarm({ priority: 3 })] }),
    urgent: signalView({ alarms: [alarm({ priority: 1 })] }),
  });
  const listed = () => store.alarms.value.map(({ element }) => element);
  expect(listed()).toEqual(["urgent", "minor", "seen"]);
  store.receive({ type: "delta", prev: 5, seq: 6, elements: { urgent: signalView() } });
  expect(listed()).toEqual(["minor", "seen"]);
});

test("trains are merged, dropped and replaced", () => {
  const store = new NetworkStore();
  const train = {} as TrainView;
  store.receive({ type: "trains", trains: { 1: train, 2: train }, whole: true });
  store.receive({ type: "trains", trains: { 2: null, 3: train }, whole: false });
  expect(Object.keys(store.trains.value)).toEqual(["1", "3"]);
  store.receive({ type: "trains", trains: { 4: train }, whole: true });
  expect(Object.keys(store.trains.value)).toEqual(["4"]);
});
