/** Counts of trains and calls, in words. */

import { tn } from "@/language/translate";

export function trainsText(count: number): string {
  return tn("{count} train", "{count} trains", count);
}

export function callsText(count: number): string {
  return tn("train|{count} call", "{count} calls", count);
}
