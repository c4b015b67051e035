/** The track occupations of one station: which train stands where, and when. */

import type { CallView, ForecastCall, TrainView } from "@/api/schema";
import { cancelledCalls, expectedCalls } from "./calls";
import type { Range } from "./ranges";

/** How long a train stands before it starts, and after it has ended, unless it turns into another. */
const BOARDING_S = 240;
const ALIGHTING_S = 120;

export interface Occupation {
  track: string | null;
  times: Range;
}

export interface Stay {
  key: string;
  train: TrainView;
  call: CallView;
  isCancelled: boolean;
  planned: Occupation;
  /** Actual, then forecast. */
  expected?: Occupation;
}

export function staysAt(station: string, trains: TrainView[], now: number): Stay[] {
  const byKey = new Map(trains.map((train) => [train.key, train]));
  const stays = trains.flatMap((train) =>
    [...train.calls, ...train.cancelled_calls].flatMap((call, index): Stay[] => {
      if (call.station !== station) return [];
      const before = index === 0 ? byKey.get(train.formed_by ?? "") : undefined;
      const planned = occupation(call, before?.calls.at(-1));
      const isCancelled = cancelledCalls(train).includes(call);
      const known = isCancelled ? undefined : expectedCalls(train, now)[index];
      const waits = train.state === "running" && call.departure !== null;
      const expected =
        known && occupation(known, before && expectedCalls(before, now).at(-1), waits ? now : 0);
      return planned ? [{ key: `${train.key} ${index}`, train, call, isCancelled, planned, expected }] : [];
    }),
  );
  return stays.sort((a, b) => (a.expected ?? a.planned).times[0] - (b.expected ?? b.planned).times[0]);
}

/** `before` is where the train that forms this one ends. With no departure, it stays until `atLeast`. */
function occupation({ track, arrival, departure }: ForecastCall, before?: ForecastCall, atLeast = 0) {
  const handedOver = before?.arrival && before.arrival + ALIGHTING_S;
  const start = arrival ?? (departure && Math.min(departure, handedOver ?? departure - BOARDING_S));
  if (!start) return undefined;
  return { track, times: [start, departure ?? Math.max(start + ALIGHTING_S, atLeast)] } satisfies Occupation;
}
