/** The WebSocket that feeds the store: it reconnects, detects staleness, and keeps the network's clock. */

import { batch, signal } from "@preact/signals";
import { api, networkPath } from "@/api/client";
import type { ClockView, ElementView, Events, Layout, SocketMessage } from "@/api/schema";
import type { NetworkStore } from "./store";

const STALE_AFTER_MS = 3000;
// A socket that stays silent for this long is replaced: a dead peer may never close it.
const GIVE_UP_AFTER_MS = 10_000;
const MAX_RETRY_MS = 3000;
const TICK_MS = 200;

export class Connection {
  readonly status = signal<"connecting" | "live" | "stale">("connecting");
  readonly heartbeats = signal(0);
  readonly system = signal<"ok" | "degraded" | "failed">("ok");
  readonly clock = signal<ClockView>({ now: 0, speed: 1, paused: true });
  /** The network's time, updated each second. It stands still while the connection is stale. */
  readonly now = signal(0);

  private socket: WebSocket | null = null;
  private lastHeartbeat = 0;
  private clockAt = 0;
  private reconnectAt = 0;
  private failures = 0;

  constructor(
    private readonly layout: Pick<Layout, "id" | "edition">,
    private readonly store: NetworkStore,
    private readonly listener: { onLost(): void; onLayoutChanged(): void },
  ) {}

  /** Returns a cleanup function. */
  open(): () => void {
    this.connect();
    const ticker = setInterval(() => this.tick(), TICK_MS);
    return () => {
      clearInterval(ticker);
      this.disconnect();
    };
  }

  setClock(clock: ClockView): void {
    this.clockAt = performance.now();
    this.clock.value = clock;
    // A reading that is a little behind our own estimate must not make the display step back.
    const behind = this.now.peek() - clock.now;
    if (clock.paused || Math.abs(behind) > clock.speed) this.now.value = clock.now;
  }

  private connect(): void {
    const scheme = location.protocol === "https:" ? "wss" : "ws";
    this.socket = new WebSocket(
      `${scheme}://${location.host}/ws/v1/networks/${encodeURIComponent(this.layout.id)}`,
    );
    this.reconnectAt = performance.now() + GIVE_UP_AFTER_MS;
    this.socket.onmessage = (event) => batch(() => this.receive(JSON.parse(event.data)));
    this.socket.onclose = () => {
      this.drop();
      this.listener.onLost();
    };
  }

  private disconnect(): void {
    if (!this.socket) return;
    this.socket.onmessage = this.socket.onclose = null;
    this.socket.close();
    this.socket = null;
  }

  /** Closes the socket and retries with exponential backoff, jittered so that consoles do not return at once. */
  private drop(): void {
    this.disconnect();
    if (this.status.peek() === "live") this.status.value = "stale";
    const wait = Math.min(MAX_RETRY_MS, 250 * 2 ** this.failures++);
    this.reconnectAt = performance.now() + wait * (0.5 + Math.random() / 2);
  }

  private receive(message: SocketMessage): void {
    if (message.type === "snapshot" && message.edition !== this.layout.edition) {
      // Nothing of another version is shown on this one's diagram.
      this.drop();
      this.listener.onLayoutChanged();
      return;
    }
    if (!this.store.receive(message)) {
      this.drop();
      return;
    }
    if ("clock" in message) this.setClock(message.clock);
    // A timer that has just started would otherwise count down from a second too many.
    if (message.type === "delta" && Object.values(message.elements).some(hasTimers))
      this.now.value = this.estimate();
    if (message.type === "snapshot") this.begin();
    if (message.type === "heartbeat") this.system.value = message.system ?? "ok";
    if (message.type === "snapshot" || message.type === "heartbeat") {
      this.lastHeartbeat = performance.now();
      this.reconnectAt = this.lastHeartbeat + GIVE_UP_AFTER_MS;
      this.heartbeats.value++;
      this.status.value = "live";
    }
  }

  private begin(): void {
    this.failures = 0;
    api<Events>(networkPath(this.layout.id, "events?latest=300")).then(
      ({ events }) => this.store.addEvents(events),
      () => this.listener.onLost(),
    );
  }

  private tick(): void {
    const moment = performance.now();
    if (moment >= this.reconnectAt) {
      if (this.socket) this.drop();
      else this.connect();
    }
    if (this.status.peek() !== "live") return;
    if (moment - this.lastHeartbeat > STALE_AFTER_MS) {
      this.status.value = "stale";
      return;
    }
    if (Math.floor(this.estimate()) > this.now.peek()) this.now.value = this.estimate();
  }

  private estimate(): number {
    const { now, speed, paused } = this.clock.peek();
    return Math.max(
      this.now.peek(),
      now + (paused ? 0 : (speed * (performance.now() - this.clockAt)) / 1000),
    );
  }
}

function hasTimers(view: ElementView): boolean {
  return Object.keys(view.timers).length > 0;
}
