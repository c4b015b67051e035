/** Counts of trains and calls, in words. */

import { locale, t } from "@/language/translate";

export function trainsText(count: number): string {
  return count === 1 ? t("1 train") : t("{n} trains", { n: count.toLocaleString(locale) });
}

export function callsText(count: number): string {
  return count === 1 ? t("train|1 call") : t("train|{n} calls", { n: count.toLocaleString(locale) });
}
