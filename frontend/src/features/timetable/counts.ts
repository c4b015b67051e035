/** Counts of trains and calls, and times, in words. */

import { tn } from "@/language/translate";

export function trainsText(count: number): string {
  return tn("{count} train", "{count} trains", count);
}

export function callsText(count: number): string {
  return tn("train|{count} call", "{count} calls", count);
}

/** The time on the clock, so many seconds into a service day. */
export function clockText(seconds: number): string {
  return new Date(seconds * 1000).toISOString().slice(11, seconds % 60 ? 19 : 16);
}
