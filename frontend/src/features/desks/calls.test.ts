import { expect, test } from "vitest";
import type { ElementView, LineLayout, StationView } from "@/api/schema";
import { callsOf } from "./calls";

const LINES = [{ id: "AB", ends: ["A", "B"] }] as LineLayout[];

function calls(user: string, stations: Record<string, Partial<StationView>>, requested?: string) {
  const views = Object.entries(stations).map(([id, view]) => [id, { kind: "station", ...view }]);
  const station = (id: string) => stations[id] as StationView | undefined;
  const all = [...views, ["AB", { kind: "line", requested }]] as [string, ElementView][];
  const found = callsOf({ user, layout: { lines: LINES }, nameOf: (id) => id, station }, all);
  return found.map(({ isIncoming, answers }) => [
    isIncoming,
    ...answers.map(({ commands }) => commands.join("; ")),
  ]);
}

test("stations offered together are answered together, and only by the desk that they are offered to", () => {
  const offer = { holder: "anna", offered_to: "boris" };
  const stations = { A: offer, B: offer };
  expect(calls("boris", stations)).toEqual([[true, "accept A; accept B", "decline A; decline B"]]);
  expect(calls("anna", stations)).toEqual([[false, "decline A; decline B"]]);
  expect(calls("cara", stations)).toEqual([]);
});

test("a request for a line rings at its other end", () => {
  const stations = { A: { holder: "anna" }, B: { holder: "boris" } };
  expect(calls("boris", stations, "A")).toEqual([[true, "grant AB B", "deny AB B"]]);
  expect(calls("anna", stations, "A")).toEqual([[false, "deny AB A"]]);
});

test("a neighbour outside the area rings only where route setting does not answer it", () => {
  expect(calls("boris", { B: { holder: "boris" } }, "A")).toHaveLength(1);
  expect(calls("boris", { B: { holder: "boris", ars: true } }, "A")).toEqual([]);
});
