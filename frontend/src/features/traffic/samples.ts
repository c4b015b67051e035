/** A corridor and trains for the unit tests: edge, A, halt H, B and C, a kilometre apart. */

import type { CallView, Corridor, CorridorPlace, TrainView } from "@/api/schema";

const KINDS: Record<string, CorridorPlace["kind"]> = { edge: "edge", H: "halt" };

export function corridorThrough(...ids: string[]): Corridor {
  const places = ids.map((id, km) => ({
    id,
    name: id,
    kind: KINDS[id] ?? "station",
    at: km * 1000,
    speed: 36,
    name_phrase: null,
  }));
  return { id: ids.join("-"), name: "", places, stretches: {}, edges: { WEST: "edge" } };
}

export const CORRIDOR = corridorThrough("edge", "A", "H", "B", "C");

export function call(station: string, arrival: number | null, departure: number | null, more = {}): CallView {
  const unknown = {
    track: null,
    actual_arrival: null,
    actual_departure: null,
    estimated: false,
    estimated_events: [],
  };
  return { station, name: station, stops: true, arrival, departure, ...unknown, ...more };
}

export function train(calls: CallView[], more: Partial<TrainView> = {}): TrainView {
  return {
    key: "1",
    number: "1",
    state: "running",
    delay: 0,
    calls,
    cancelled_calls: [] as CallView[],
    ...more,
  } as TrainView;
}
