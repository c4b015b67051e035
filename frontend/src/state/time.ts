/** Formatting of times in the network's time zone, whatever the browser's. */

import { locale, t } from "@/language/translate";

export const LATE_AFTER_S = 180;

export class TimeFormat {
  private readonly clock: Intl.DateTimeFormat;
  private readonly calendar: Intl.DateTimeFormat;

  constructor(timeZone: string) {
    this.clock = new Intl.DateTimeFormat(locale, { timeZone, timeStyle: "medium" });
    this.calendar = new Intl.DateTimeFormat(locale, {
      timeZone,
      weekday: "short",
      day: "numeric",
      month: "short",
    });
  }

  seconds(epoch: number): string {
    return this.clock.format(epoch * 1000);
  }

  minutes(epoch: number): string {
    return this.seconds(epoch).slice(0, 5);
  }

  day(epoch: number): string {
    return this.calendar.format(epoch * 1000);
  }

  /** Without its month. */
  shortDay(epoch: number): string {
    const parts = this.calendar.formatToParts(epoch * 1000);
    return parts
      .flatMap(({ type, value }) => (type === "weekday" || type === "day" ? [value] : []))
      .join(" ");
  }
}

export function delayText(seconds: number): string {
  const minutes = Math.trunc(seconds / 60);
  if (minutes === 0) return t("on time");
  return `${minutes > 0 ? "+" : "−"}${Math.abs(minutes)} min`;
}
