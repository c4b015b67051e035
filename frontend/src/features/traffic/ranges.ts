/** A chart's visible time and distance ranges, and their zooming. */

import type { Corridor } from "@/api/schema";
import type { View } from "./view";

export type Range = readonly [number, number];

const USUAL_MINUTES = 180;
const MINUTES: Range = [10, 30 * 60];
/** The share of the chart that lies before the present, while it follows the clock. */
const PAST = 0.3;
export const USUAL_STATIONS = 20;
const MIN_METRES = 1000;

export function clamp(value: number, [least, most]: Range): number {
  return Math.max(least, Math.min(most, value));
}

export function within(value: number, [start, end]: Range): boolean {
  return start <= value && value <= end;
}

export function timeRange({ from, minutes = USUAL_MINUTES }: View, now: number): Range {
  const span = clamp(minutes, MINUTES) * 60;
  const start = from ?? now - PAST * span;
  return [start, start + span];
}

/** With no `pivot` to hold still, a chart that follows the clock goes on doing so. */
export function zoomedTime(view: View, now: number, factor: number, pivot?: number): View {
  const [start, end] = timeRange(view, now);
  const minutes = clamp(((end - start) * factor) / 60, MINUTES);
  if (pivot === undefined && view.from === undefined) return { minutes };
  const held = pivot ?? (start + end) / 2;
  return { minutes, from: held - ((held - start) * minutes * 60) / (end - start) };
}

/** A long corridor opens at its first stations, because no screen has room for all their names. */
export function distanceRange({ top, bottom }: View, { places }: Corridor): Range {
  const length = Math.max(places.at(-1)?.at ?? 0, MIN_METRES);
  const usual = places.filter(({ kind }) => kind === "station")[USUAL_STATIONS]?.at ?? length;
  const span = clamp(top === undefined || bottom === undefined ? usual : bottom - top, [MIN_METRES, length]);
  const start = clamp(top ?? 0, [0, length - span]);
  return [start, start + span];
}

export function zoomedDistance([top, bottom]: Range, factor: number, pivot = (top + bottom) / 2): View {
  const scale = Math.max(factor, MIN_METRES / (bottom - top));
  return { top: pivot - (pivot - top) * scale, bottom: pivot + (bottom - pivot) * scale };
}

/** The change of view that brings a place and a time into sight. */
export function revealing(view: View, corridors: Corridor[], now: number, place: string, time: number): View {
  const change: View = {};
  const [start, end] = timeRange(view, now);
  if (!within(time, [start, end - (end - start) / 10])) change.from = time - (end - start) / 2;
  const shown = corridorOf(view, corridors);
  const corridor = [shown, ...corridors].find((each) => each?.places.some(({ id }) => id === place));
  const at = corridor?.places.find(({ id }) => id === place)?.at;
  if (!corridor || at === undefined) return change;
  const [top, bottom] = distanceRange(corridor === shown ? view : {}, corridor);
  if (corridor === shown && within(at, [top, bottom])) return change;
  return { ...change, corridor: corridor.id, top: at - (bottom - top) / 2, bottom: at + (bottom - top) / 2 };
}

export function corridorOf(view: View, corridors: Corridor[]): Corridor | undefined {
  return corridors.find(({ id }) => id === view.corridor) ?? corridors[0];
}
