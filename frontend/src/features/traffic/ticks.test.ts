import { expect, test } from "vitest";
import { TimeFormat } from "@/state/time";
import { ticks } from "./ticks";

function marks(zone: string, from: string, hours: number, width = 300) {
  const start = Date.parse(from) / 1000;
  return ticks([start, start + hours * 3600], width, new TimeFormat(zone)).filter(({ label }) => label);
}

test("the hours are the network's own, and midnight is marked", () => {
  const found = marks("Asia/Kathmandu", "2026-03-02T17:00Z", 4);
  expect(found.map(({ label }) => label)).toEqual(["23:00", "00:00", "01:00", "02:00"]);
  expect(found.map(({ kind }) => kind)).toEqual(["hour", "midnight", "hour", "hour"]);
});

test("an hour is missing in spring, and comes twice in autumn", () => {
  const labels = (from: string) => marks("Europe/Belgrade", from, 3, 200).map(({ label }) => label);
  expect(labels("2026-03-28T23:00Z")).toEqual(["00:00", "01:00", "03:00", "04:00"]);
  expect(labels("2026-10-24T23:00Z")).toEqual(["01:00", "02:00", "02:00", "03:00"]);
});
