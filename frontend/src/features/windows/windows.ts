/** The windows that one browser has on one network. Each has its own link to the server; together they are one desk. */

import { computed, type ReadonlySignal, signal } from "@preact/signals";
import { audible, playUnlessMuted, type Sound } from "@/features/alarms/tones";
import type { Connection } from "@/state/connection";
import { address, follow, parseAddress } from "@/state/router";
import { canShow, ownWindow, type WindowKind } from "./kind";
import { hostOf, type Peer, speakerOf } from "./peers";

const TELL_EVERY_MS = 1000;
// A window that has frozen says no goodbye, and must not keep the others silent.
const FORGOTTEN_AFTER_MS = 4000;
const SIZES = {
  diagram: "width=1280,height=720",
  graph: "width=1280,height=720",
  alarms: "width=520,height=720",
};

type Word = { here: Peer } | { gone: string } | { to: string; show: string };

export class Windows {
  private readonly id = crypto.getRandomValues(new Uint32Array(2)).join("-");
  private readonly focusedAt = signal(Date.now());
  private readonly others = signal<(Peer & { heardAt: number })[]>([]);
  private readonly self = computed<Peer>(() => ({
    id: this.id,
    kind: ownWindow,
    station: address.value.station,
    isLive: this.connection.status.value === "live",
    isLost: this.connection.status.value === "stale",
    isAudible: audible.value,
    focusedAt: this.focusedAt.value,
  }));
  private channel?: BroadcastChannel;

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

  /** Returns the function that ends it. */
  join(): () => void {
    const channel = new BroadcastChannel(`open-ctc.1.windows.${this.network}`);
    this.channel = channel;
    channel.onmessage = ({ data }) => this.hear(data);
    const listening = new AbortController();
    const leave = () => this.say({ gone: this.id });
    addEventListener("focus", () => (this.focusedAt.value = Date.now()), listening);
    addEventListener("pagehide", leave, listening);
    addEventListener("click", (event) => this.divert(event), listening);
    // The timers of a hidden window are slowed, but the server's heartbeats are not.
    const stops = [this.self, this.connection.heartbeats].map((cause) => cause.subscribe(() => this.tell()));
    const ticker = setInterval(() => this.tell(), TELL_EVERY_MS);
    return () => {
      clearInterval(ticker);
      for (const stop of stops) stop();
      listening.abort();
      leave();
      channel.close();
      this.channel = undefined;
    };
  }

  /** Every window calls it, and one is heard. */
  readonly play = (sound: Sound): void => this.playAmong(this.all(), sound);

  /** The windows lose the server one after another, so here it does not count which of them are live. */
  readonly playRegardless = (sound: Sound): void =>
    this.playAmong(
      this.all().map((peer) => ({ ...peer, isLive: false })),
      sound,
    );

  /** Follows a link here if this window shows such views, and else in another. */
  show(link: string): void {
    const view = parseAddress(link);
    if (canShow(ownWindow, view)) {
      follow(link);
      return;
    }
    const host = hostOf(this.others.peek(), view);
    if (host) this.say({ to: host.id, show: link });
    else window.open(`${location.pathname}${link}`);
  }

  /** False if the browser does not allow it. A view that has its window already gets no second one. */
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

  private divert(event: MouseEvent): void {
    const link = (event.target as Element).closest("a[href^='#/']")?.getAttribute("href");
    if (!link || event.ctrlKey || event.metaKey || canShow(ownWindow, parseAddress(link))) return;
    event.preventDefault();
    this.show(link);
  }

  private tell(): void {
    const since = performance.now() - FORGOTTEN_AFTER_MS;
    this.others.value = this.others.peek().filter(({ heardAt }) => heardAt > since);
    this.say({ here: this.self.peek() });
  }

  private say(word: Word): void {
    this.channel?.postMessage(word);
  }

  private hear(word: Word): void {
    const without = (id: string) => this.others.peek().filter((other) => other.id !== id);
    if ("here" in word) {
      const isNew = !this.others.peek().some(({ id }) => id === word.here.id);
      this.others.value = [...without(word.here.id), { ...word.here, heardAt: performance.now() }];
      if (isNew) this.tell();
    } else if ("gone" in word) this.others.value = without(word.gone);
    else if (word.to === this.id) {
      follow(word.show);
      window.focus();
    }
  }
}
