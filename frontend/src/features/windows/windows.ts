/** A browser's windows on one network. Each has its own socket, and a BroadcastChannel makes them one desk. */

import { computed, type ReadonlySignal, signal } from "@preact/signals";
import { audible, playUnlessMuted, type Sound } from "@/features/alarms/tones";
import type { Connection } from "@/state/connection";
import { address, navigate, parseAddress } from "@/state/router";
import { hostOf, type Peer, speakerOf } from "./peers";
import { canShow, popout, type WindowKind } from "./popout";

const ANNOUNCE_MS = 1000;
// A window that has frozen says no goodbye, and must not keep the others silent.
const PEER_TIMEOUT_MS = 4000;
// Nor may it swallow a link that it was sent, and the same goes for one that has just been closed.
const ANSWER_TIMEOUT_MS = 500;
const SIZES = {
  diagram: "width=1280,height=720",
  graph: "width=1280,height=720",
  alarms: "width=520,height=720",
};

type WindowMessage =
  { here: Peer } | { gone: string } | { from: string; to: string; show: string } | { shownFor: string };

export class Windows {
  private readonly id = crypto.getRandomValues(new Uint32Array(2)).join("-");
  private readonly focusedAt = signal(Date.now());
  private readonly others = signal<(Peer & { seenAt: number })[]>([]);
  private readonly self = computed<Peer>(() => ({
    id: this.id,
    kind: popout,
    station: address.value.station,
    isLive: this.connection.status.value === "live",
    isLost: this.connection.status.value === "stale",
    isAudible: audible.value,
    focusedAt: this.focusedAt.value,
  }));
  private channel?: BroadcastChannel;
  private unanswered?: number;

  readonly canSound: ReadonlySignal<boolean> = computed(
    () => audible.value || this.others.value.some(({ isAudible }) => isAudible),
  );

  /** How many of them have lost the server. */
  readonly lost: ReadonlySignal<number> = computed(
    () => [this.self.value, ...this.others.value].filter(({ isLost }) => isLost).length,
  );

  constructor(
    private readonly network: string,
    private readonly connection: Connection,
  ) {}

  /** Returns a cleanup function. */
  join(): () => void {
    const channel = new BroadcastChannel(`open-ctc.1.windows.${this.network}`);
    this.channel = channel;
    channel.onmessage = ({ data }) => this.onMessage(data);
    const listening = new AbortController();
    const leave = () => this.broadcast({ gone: this.id });
    addEventListener("focus", () => (this.focusedAt.value = Date.now()), listening);
    addEventListener("pagehide", leave, listening);
    addEventListener("click", (event) => this.onLinkClick(event), listening);
    // The timers of a hidden window are slowed, but the server's heartbeats are not.
    const stops = [this.self, this.connection.heartbeats].map((cause) =>
      cause.subscribe(() => this.announce()),
    );
    const ticker = setInterval(() => this.announce(), ANNOUNCE_MS);
    return () => {
      clearInterval(ticker);
      for (const stop of stops) stop();
      listening.abort();
      leave();
      channel.close();
      this.channel = undefined;
    };
  }

  /** Plays a sound. Every window calls this, and only the elected one is heard. */
  readonly play = (sound: Sound): void => this.playAmong(this.all(), sound);

  /** As `play`, but ignoring which windows are live, since they lose the server one after another. */
  readonly playRegardless = (sound: Sound): void =>
    this.playAmong(
      this.all().map((peer) => ({ ...peer, isLive: false })),
      sound,
    );

  /** Follows a link here if this window shows such views, and else in another. */
  show(link: string): void {
    const view = parseAddress(link);
    if (canShow(popout, view)) {
      navigate(link);
      return;
    }
    const host = hostOf(this.others.peek(), view);
    if (!host) {
      window.open(`${location.pathname}${link}`);
      return;
    }
    this.broadcast({ from: this.id, to: host.id, show: link });
    clearTimeout(this.unanswered);
    this.unanswered = window.setTimeout(() => {
      this.others.value = this.others.peek().filter(({ id }) => id !== host.id);
      this.show(link);
    }, ANSWER_TIMEOUT_MS);
  }

  /** Opens a view's pop-out window, or focuses it if it is open. False if the browser blocks it. */
  open(kind: WindowKind, link: string): boolean {
    const name = ["open-ctc", this.network, kind, parseAddress(link).station].join(".");
    const opened = window.open(`${location.pathname}?window=${kind}${link}`, name, SIZES[kind]);
    opened?.focus();
    return opened !== null;
  }

  private playAmong(peers: Peer[], sound: Sound): void {
    if (speakerOf(peers)?.id === this.id) playUnlessMuted(sound);
  }

  private all(): Peer[] {
    return [this.self.peek(), ...this.others.peek()];
  }

  private onLinkClick(event: MouseEvent): void {
    const link = (event.target as Element).closest("a[href^='#/']")?.getAttribute("href");
    if (!link || event.ctrlKey || event.metaKey || canShow(popout, parseAddress(link))) return;
    event.preventDefault();
    this.show(link);
  }

  private announce(): void {
    const since = performance.now() - PEER_TIMEOUT_MS;
    this.others.value = this.others.peek().filter(({ seenAt }) => seenAt > since);
    this.broadcast({ here: this.self.peek() });
  }

  private broadcast(message: WindowMessage): void {
    this.channel?.postMessage(message);
  }

  private onMessage(message: WindowMessage): void {
    const without = (id: string) => this.others.peek().filter((other) => other.id !== id);
    if ("here" in message) {
      const isNew = !this.others.peek().some(({ id }) => id === message.here.id);
      this.others.value = [...without(message.here.id), { ...message.here, seenAt: performance.now() }];
      if (isNew) this.announce();
    } else if ("gone" in message) this.others.value = without(message.gone);
    else if ("shownFor" in message) {
      if (message.shownFor === this.id) clearTimeout(this.unanswered);
    } else if (message.to === this.id) {
      this.broadcast({ shownFor: message.from });
      navigate(message.show);
      window.focus();
    }
  }
}
