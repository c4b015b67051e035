/** The time axis's marks, at round times on the network's own clock. */

import type { TimeFormat } from "@/state/time";
import type { Range } from "./ranges";

const STEPS = [1, 5, 10, 30, 60, 120, 360]; // minutes
const MIN_GAP = 18; // px between lines
const MIN_LABEL_GAP = 46;
// Every timezone differs from UTC by a multiple of this.
const QUARTER = 15;

export interface Tick {
  time: number;
  kind: "minute" | "hour" | "midnight";
  label: string;
}

export function ticks([start, end]: Range, width: number, format: TimeFormat): Tick[] {
  const stepFor = (gap: number) => STEPS.find((step) => (step * 60 * width) / (end - start) >= gap) ?? 720;
  const [step, labelStep] = [stepFor(MIN_GAP), stepFor(MIN_LABEL_GAP)];
  const stride = (step > QUARTER ? QUARTER : Math.min(step, 5)) * 60;
  const found: Tick[] = [];
  for (let time = Math.ceil(start / stride) * stride; time <= end; time += stride) {
    const clock = format.minutes(time);
    const minutes = Number(clock.slice(0, 2)) * 60 + Number(clock.slice(3));
    if (minutes % step) continue;
    const kind = minutes === 0 ? "midnight" : minutes % 60 ? "minute" : "hour";
    found.push({ time, kind, label: minutes % labelStep ? "" : clock });
  }
  return found;
}
