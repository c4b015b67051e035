import { signal } from "@preact/signals";
import { expect, onTestFinished, test, vi } from "vitest";
import type { AlarmView } from "@/api/schema";
import { alarm } from "@/state/samples";
import { annunciate, annunciateLosses } from "./annunciator";
import type { Sound } from "./tones";

function listen() {
  vi.useFakeTimers();
  const [newAlarms, approached, heard] = [signal<AlarmView[]>([]), signal<string[]>([]), [] as Sound[]];
  onTestFinished(annunciate(newAlarms, approached, (sound) => heard.push(sound)));
  return { newAlarms, approached, heard };
}

test("O2: the most urgent alarm sounds until it is acknowledged", () => {
  const { newAlarms, heard } = listen();
  newAlarms.value = [alarm({ priority: 1 }), alarm({ priority: 3 })];
  vi.advanceTimersByTime(7000);
  newAlarms.value = [];
  vi.advanceTimersByTime(60_000);
  expect(heard).toEqual([1, 1, 1]);
});

test("R16: each approach sounds once", () => {
  const { approached, heard } = listen();
  for (const signals of [["A.Au"], ["A.Au"], ["A.Au", "A.Fu"], ["A.Fu"], []]) approached.value = signals;
  expect(heard).toEqual(["approach", "approach"]);
});

test("windows that lose the server together sound once, and a later loss sounds again", () => {
  vi.useFakeTimers();
  const [lost, play] = [signal(0), vi.fn()];
  onTestFinished(annunciateLosses(lost, play));
  for (const count of [1, 2, 3]) lost.value = count;
  vi.advanceTimersByTime(10_000);
  lost.value = 1;
  expect(play).toHaveBeenCalledTimes(1);
  lost.value = 2;
  expect(play).toHaveBeenCalledTimes(2);
});
