/** A train's line on the graph. */

import type { Corridor, CorridorPlace, ForecastCall, TrainView } from "@/api/schema";
import { cancelledCalls, expectedCalls } from "./calls";

const SAME_S = 20;

export interface Dot {
  time: number;
  at: number;
  /** An actual time that was worked out. */
  estimated?: true;
}

/** Polylines: there may be several, because a train may leave the corridor and come back to it. */
export type Trace = Dot[][];

export class Tracer {
  readonly places: Map<string, CorridorPlace>;
  /** Each station's position among the corridor's stations. */
  private readonly ranks: Map<string, number>;

  constructor(private readonly corridor: Corridor) {
    this.places = new Map(corridor.places.map((place) => [place.id, place]));
    const stations = corridor.places.filter(({ kind }) => kind === "station");
    this.ranks = new Map(stations.map(({ id }, rank) => [id, rank]));
  }

  planned(train: TrainView): Trace {
    return this.trace(train, train.calls);
  }

  /** The booked line that it does not run, from the last call that it makes. */
  cancelled(train: TrainView): Trace {
    const { length } = cancelledCalls(train);
    const calls = length ? [...train.calls, ...train.cancelled_calls].slice(-length - 1) : [];
    return this.trace(
      { ...train, calls, enters_by: calls[0] === train.calls[0] ? train.enters_by : null },
      calls,
    );
  }

  /** What has happened, and then the forecast. A train that stands with no forecast is drawn up to now. */
  expected(train: TrainView, now: number): Trace {
    const calls = expectedCalls(train, now);
    const last = calls.findLast(({ arrival, departure }) => arrival ?? departure);
    const standing = train.state === "running" && last?.departure === null ? last : undefined;
    return this.trace(train, calls, standing, now);
  }

  private trace(train: TrainView, calls: ForecastCall[], standing?: ForecastCall, now = 0): Trace {
    let piece: Dot[] = [];
    const pieces = [piece];
    let lastRank: number | undefined;
    for (const [index, call] of calls.entries()) {
      const place = this.places.get(call.station);
      const rank = this.ranks.get(call.station);
      // Between two stations that are not neighbours here, it has gone by some other line.
      if (!place || (rank !== undefined && Math.abs(rank - (lastRank ?? rank)) > 1)) {
        piece = [];
        pieces.push(piece);
      }
      lastRank = rank ?? lastRank;
      // Nobody records when a train passes a halt.
      if (!place || (place.kind === "halt" && !train.calls[index]?.stops)) continue;
      const { arrival, departure } = call;
      if (index === 0 && arrival) piece.push(...this.edge(train.enters_by, place, arrival, -1));
      const until = call === standing && arrival && arrival < now ? now : departure;
      const view = train.calls[index];
      for (const time of [arrival, until]) {
        const estimated = view?.estimated_events.some((event) => view[`actual_${event}`] === time);
        if (time) piece.push({ time, at: place.at, ...(estimated && { estimated }) });
      }
      if (index === calls.length - 1 && departure)
        piece.push(...this.edge(train.leaves_by, place, departure, 1));
    }
    return pieces.filter(({ length }) => length > 1);
  }

  /** Nothing is recorded at the area's edge, so the way to it is drawn at the line's speed. */
  private edge(line: string | null, place: CorridorPlace, time: number, sign: 1 | -1): Dot[] {
    const edge = this.places.get(this.corridor.edges[line ?? ""] ?? "");
    if (!edge) return [];
    return [{ time: time + (sign * Math.abs(edge.at - place.at)) / (edge.speed / 3.6), at: edge.at }];
  }
}

/** The runs of one trace that the other does not have. */
export function difference(trace: Trace, other: Trace): Trace {
  const known = other.flat();
  const isNew = (dot: Dot) =>
    !known.some(({ time, at }) => at === dot.at && Math.abs(time - dot.time) < SAME_S);
  return runsOf(trace).filter((run) => run.some(isNew));
}

export function whereAt(trace: Trace, time: number): number | undefined {
  for (const [from, to] of runsOf(trace)) {
    if (from.time <= time && time <= to.time) {
      return from.at + ((to.at - from.at) * (time - from.time)) / (to.time - from.time || 1);
    }
  }
  return undefined;
}

export function runsOf(trace: Trace): [Dot, Dot][] {
  return trace.flatMap((piece) => piece.slice(1).map((to, index): [Dot, Dot] => [piece[index] ?? to, to]));
}
