/** What the server says of a timetable. Times are seconds into the service day. */

import { locale, t } from "@/language/translate";

export interface Call {
  station: string;
  arrival: number | null;
  departure: number | null;
  track: string | null;
}

export interface Train {
  train: string;
  category: string;
  runs: string;
  origin: string;
  destination: string;
  continues: string | null;
  calls: Call[];
}

export interface Report {
  format: "csv" | "xlsx" | "gtfs";
  trains: Train[];
  unmatched_trains: { train: string; reason: string }[];
  places: { name: string; place: string; calls: number }[];
  unmatched_places: { name: string; calls: number; suggestion: string | null }[];
  warnings: string[];
}

export function trainsText(count: number): string {
  return count === 1 ? t("1 train") : t("{n} trains", { n: count.toLocaleString(locale) });
}

export function callsText(count: number): string {
  return count === 1 ? t("train|1 call") : t("train|{n} calls", { n: count.toLocaleString(locale) });
}
