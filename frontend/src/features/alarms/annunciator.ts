/** Sounds an alarm until it is acknowledged (rule O2), and a train's approach once (rule R16). */

import { computed, effect, type ReadonlySignal, untracked } from "@preact/signals";
import type { AlarmView } from "@/api/schema";
import type { Sound } from "./tones";

const REPEAT_MS = { 1: 3000, 2: 6000, 3: 15_000 };
// Windows that lose the server within this time of each other have lost it for one cause.
const ONE_LOSS_MS = 4000;

/** Both lists hold only what concerns this desk. Returns a cleanup function. */
export function annunciate(
  newAlarms: ReadonlySignal<AlarmView[]>,
  approached: ReadonlySignal<string[]>,
  play: (sound: Sound) => void,
) {
  const urgency = computed(() => newAlarms.value[0]?.priority);
  const stopAlarms = effect(() => {
    const priority = urgency.value;
    if (!priority) return;
    untracked(() => play(priority));
    const repeat = setInterval(() => play(priority), REPEAT_MS[priority]);
    return () => clearInterval(repeat);
  });

  let announced: string[] = [];
  const stopApproaches = approached.subscribe((signals) => {
    if (signals.some((name) => !announced.includes(name))) play("approach");
    announced = signals;
  });

  return () => {
    stopAlarms();
    stopApproaches();
  };
}

/** Sounds when one more of the desk's windows loses its connection. Returns a cleanup function. */
export function annunciateLosses(lost: ReadonlySignal<number>, play: (sound: Sound) => void) {
  let [before, soundedAt] = [0, -Infinity];
  return lost.subscribe((count) => {
    if (count > before && performance.now() - soundedAt > ONE_LOSS_MS) {
      soundedAt = performance.now();
      play(2);
    }
    before = count;
  });
}
