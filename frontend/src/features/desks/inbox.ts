/** All that reaches this desk from the others: calls, their outcomes, and messages. */

import { computed, signal } from "@preact/signals";
import { api, networkPath } from "@/api/client";
import type { Answer } from "@/api/commands";
import type { Sound } from "@/features/alarms/tones";
import type { Desk } from "@/state/desk";
import { messagesRead } from "@/state/preferences";
import type { JournalEvent } from "@/state/types";
import { callsOf } from "./calls";
import type { Message } from "./types";

const RING_EVERY_MS = 8000;
const MESSAGES_KEPT = 200;
const UNREAD_FOR_S = 12 * 3600;
// The kinds of notice that tell a desk of something which it did not want.
const SETBACKS = ["declined", "forced"];

export class Inbox {
  /** Newest first. */
  readonly messages = signal<Message[]>([]);
  /** The events that declined this desk's calls, or took its stations, until they are put away. */
  readonly setbacks = signal<JournalEvent[]>([]);

  readonly calls = computed(() => {
    const { session, layout, nameOf, store } = this.desk;
    const station = (id: string) => store.view(id, "station");
    return callsOf({ user: session.user, layout, nameOf, station }, store.awaitingAnswer.value);
  });

  readonly unread = computed(() => {
    const { session, connection, mayCommand } = this.desk;
    const isForUs = ({ user, to }: Message) =>
      user !== session.user && (to ? to === session.user : mayCommand);
    const since = connection.clock.peek().now - UNREAD_FOR_S;
    return this.messages.value.filter(
      (message) =>
        isForUs(message) && message.time > since && !messagesRead.value.includes(this.mark(message)),
    );
  });

  private readonly ringing = computed(() =>
    this.calls.value.flatMap(({ rings, elements }) => (rings ? elements : [])).join(" "),
  );
  private concerns = new Set<string>();
  private heard = 0;

  constructor(private readonly desk: Desk) {}

  /** Returns the function that ends it. */
  listen(play: (sound: Sound) => void): () => void {
    const { store, connection } = this.desk;
    let repeat: number | undefined;
    let announced = 0;
    const stops = [
      connection.status.subscribe((status) => status === "live" && this.fetchMessages()),
      store.events.subscribe((events) => this.hear(events)),
      this.ringing.subscribe((elements) => {
        clearInterval(repeat);
        if (!elements) return;
        play("call");
        repeat = setInterval(() => play("call"), RING_EVERY_MS);
      }),
      computed(() => Math.max(this.unread.value[0]?.seq ?? 0, this.setbacks.value[0]?.seq ?? 0)).subscribe(
        (newest) => {
          if (newest > announced) play("message");
          announced = Math.max(announced, newest);
        },
      ),
    ];
    return () => {
      clearInterval(repeat);
      for (const stop of stops) stop();
    };
  }

  /** With no `to`, it goes to every desk. */
  tell(to: string | null, text: string): Promise<boolean> {
    const path = networkPath(this.desk.layout.id, "messages");
    const request = () => api<Answer>(path, { body: { to, text }, allow: [409] });
    return this.desk.sender.ask(`tell ${to ?? "all"} ${text}`, request);
  }

  markRead(messages: Message[]): void {
    const marks = messages.map((message) => this.mark(message));
    if (marks.length) messagesRead.value = [...marks, ...messagesRead.peek()].slice(0, 5 * MESSAGES_KEPT);
  }

  putAway(setback: JournalEvent): void {
    this.setbacks.value = this.setbacks.value.filter((other) => other !== setback);
  }

  /** An event comes after the change that it made, so it is weighed against what concerned us before. */
  private hear(events: JournalEvent[]): void {
    const { session, layout } = this.desk;
    const fresh = events.filter(({ seq }) => seq > this.heard);
    this.heard = events[0]?.seq ?? 0;
    if (fresh.some(({ kind }) => kind === "message")) this.fetchMessages();
    const setbacks = fresh.filter(
      ({ user, notices }) =>
        user !== session.user &&
        notices.some(({ kind, element }) => SETBACKS.includes(kind) && this.concerns.has(element)),
    );
    if (setbacks.length) this.setbacks.value = [...setbacks, ...this.setbacks.peek()];
    this.concerns = new Set([
      ...layout.stations.flatMap(({ id }) => (this.desk.holds(id) ? [id] : [])),
      ...this.calls.peek().flatMap(({ rings, elements }) => (rings ? [] : elements)),
    ]);
  }

  private fetchMessages(): void {
    api<{ messages: Message[] }>(networkPath(this.desk.layout.id, `messages?limit=${MESSAGES_KEPT}`)).then(
      ({ messages }) => {
        // Answers can overtake each other.
        if ((messages[0]?.seq ?? 0) > (this.messages.peek()[0]?.seq ?? 0)) this.messages.value = messages;
      },
      () => undefined, // the link is lost too, and they are fetched again when it is back
    );
  }

  private mark({ seq, time }: Message): string {
    return `${this.desk.session.user} ${seq} ${time}`;
  }
}
