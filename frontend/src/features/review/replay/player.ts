/** The replay's player: a position in the journal, and the network's state there. It is read-only. */

import { batch, computed, type Signal, signal } from "@preact/signals";
import { api, messageOf, networkPath } from "@/api/client";
import type {
  DetailedEvent,
  ElementView,
  Layout,
  ReplayFrame,
  ReplayStep,
  ReplaySteps,
  TrainTag,
} from "@/api/schema";
import { withQuery } from "@/state/router";
import type { Mark } from "@/state/store";

const TICK_MS = 80;
const EVENTS_KEPT = 30;
/** With fewer steps than this in hand, more are fetched. */
const LOW_WATER = 150;

export interface Target {
  seq?: number | string;
  time?: number | string;
  /** Seconds before the newest entry. */
  ago?: number;
  step?: "previous" | "next";
}

export class Player {
  /** The layout in force at the moment shown, which may not be today's. */
  readonly layout = signal<Layout | null>(null);
  readonly seq = signal(0);
  readonly now = signal(0);
  /** The times of the first and the last entry with this layout. */
  readonly start = signal(0);
  readonly end = signal(0);
  readonly trains = signal<Record<string, TrainTag>>({});
  /** Newest first. */
  readonly events = signal<DetailedEvent[]>([]);
  readonly station = signal<string | null>(null);
  readonly element = signal<string | null>(null);
  readonly isPlaying = signal(false);
  readonly speed = signal(1);
  readonly error = signal<string | null>(null);
  readonly marks = computed<ReadonlyMap<string, Mark>>(
    () => new Map(this.element.value ? [[this.element.value, "selected"]] : []),
  );

  private readonly views = new Map<string, Signal<ElementView | undefined>>();
  private era = 0;
  private entryTime = 0;
  private jumps: Target[] = [];
  private jumping = Promise.resolve();
  private failed: Target = {};
  /** The steps after `seq`. A jump replaces the array, which tells a late answer that it is unwanted. */
  private ahead: ReplayStep[] = [];
  private isFetching = false;
  private isNearEnd = false;
  private ticker: number | undefined;

  constructor(private readonly network: string) {}

  readonly view = (name: string): Signal<ElementView | undefined> => {
    const view = this.views.get(name) ?? signal<ElementView>();
    this.views.set(name, view);
    return view;
  };

  /** Queues a jump. Steps are all taken in turn; of other jumps that outrun their responses, only the last. */
  jump(target: Target): void {
    const [underWay] = this.jumps;
    this.jumps = target.step || !underWay ? [...this.jumps, target] : [underWay, target];
    if (!underWay) this.jumping = this.takeJumps();
  }

  /** Resolves when the jumps asked for so far have been made. */
  settled(): Promise<void> {
    return this.jumping;
  }

  seek(time: number | string): void {
    this.jump({ seq: this.seq.peek(), time });
  }

  step(step: "previous" | "next"): void {
    this.pause();
    this.jump({ step });
  }

  showStation(station: string | undefined, target?: Target): void {
    this.station.value = station || null;
    // The list of events is the station's.
    this.jump(target ?? this.here());
  }

  /** The current position. Entries may share a time, so the time is given only once it is past `seq`'s. */
  here(): Target {
    const [seq, time] = [this.seq.peek(), this.now.peek()];
    return time > this.entryTime ? { seq, time: time.toFixed(3) } : { seq };
  }

  retry(): void {
    this.jump(this.failed);
  }

  play(): void {
    this.pause();
    this.isPlaying.value = true;
    let last = performance.now();
    this.ticker = window.setInterval(() => {
      const [then, now] = [last, performance.now()];
      last = now;
      if (!this.jumps.length) this.advance(((now - then) / 1000) * this.speed.peek());
    }, TICK_MS);
  }

  pause(): void {
    clearInterval(this.ticker);
    this.isPlaying.value = false;
  }

  private async takeJumps(): Promise<void> {
    for (let target = this.jumps[0]; target; target = this.jumps[0]) {
      const from = target.step ? { seq: this.seq.peek(), ...target } : target;
      try {
        const frame = await this.get<ReplayFrame>("replay", { ...from, station: this.station.peek() });
        const isNewEra = frame.era !== this.era;
        this.show(frame, isNewEra ? await this.get<Layout>("layout", { at: frame.seq }) : this.layout.peek());
      } catch (error) {
        this.fail(error, from);
      }
      this.jumps.shift();
    }
  }

  private show(frame: ReplayFrame, layout: Layout | null): void {
    this.era = frame.era;
    this.entryTime = frame.entry_time;
    this.ahead = [];
    this.isNearEnd = false;
    batch(() => {
      this.layout.value = layout;
      if (!layout?.stations.some(({ id }) => id === this.station.peek())) this.station.value = null;
      for (const [name, view] of Object.entries(frame.elements)) {
        const shown = this.view(name);
        if (JSON.stringify(shown.peek()) !== JSON.stringify(view)) shown.value = view;
      }
      this.seq.value = frame.seq;
      this.now.value = frame.time;
      this.start.value = frame.start;
      this.end.value = frame.end;
      this.trains.value = frame.trains;
      this.events.value = frame.events;
      this.error.value = null;
    });
  }

  private advance(seconds: number): void {
    if (this.ahead.length < (this.isNearEnd ? 1 : LOW_WATER)) void this.fetchAhead();
    const last = this.ahead.at(-1);
    if (!last) return;
    // The clock waits at the last step in hand, for nobody knows yet what came after it.
    const until = Math.min(this.now.peek() + seconds, last.event.epoch);
    const due = this.ahead.findLastIndex((step) => step.event.epoch <= until) + 1;
    batch(() => {
      for (const step of this.ahead.splice(0, due)) this.apply(step);
      this.now.value = until;
    });
  }

  private apply({ event, changes, trains }: ReplayStep): void {
    this.seq.value = event.seq;
    this.entryTime = event.epoch;
    for (const [name, view] of Object.entries(changes)) this.view(name).value = view;
    for (const [number, train] of Object.entries(trains)) {
      const { [number]: _, ...others } = this.trains.peek();
      this.trains.value = train ? { ...others, [number]: train } : others;
    }
    const station = this.station.peek();
    if (!event.kinds.includes("axle") && (!station || event.stations.includes(station))) {
      this.events.value = [event, ...this.events.peek().slice(0, EVENTS_KEPT - 1)];
    }
  }

  private async fetchAhead(): Promise<void> {
    if (this.isFetching) return;
    this.isFetching = true;
    const ahead = this.ahead;
    try {
      const after = ahead.at(-1)?.event.seq ?? this.seq.peek();
      const { steps, next_era } = await this.get<ReplaySteps>("replay/steps", { after });
      if (ahead !== this.ahead || this.jumps.length) return;
      ahead.push(...steps);
      this.isNearEnd = steps.length < LOW_WATER;
      this.end.value = Math.max(this.end.peek(), steps.at(-1)?.event.epoch ?? 0);
      if (ahead.length || !this.isPlaying.peek()) return;
      if (next_era) this.jump({ seq: next_era });
      else this.pause();
    } catch (error) {
      this.fail(error, this.here());
    } finally {
      this.isFetching = false;
    }
  }

  private fail(error: unknown, target: Target): void {
    this.pause();
    this.failed = target;
    this.error.value = messageOf(error);
  }

  private get<Answer>(path: string, values: Parameters<typeof withQuery>[1]): Promise<Answer> {
    return api<Answer>(networkPath(this.network, withQuery(path, values)));
  }
}
