/** A desk's inbox: calls from other desks, their outcomes, and messages. */

import { computed, signal } from "@preact/signals";
import { api, networkPath } from "@/api/client";
import type { Answer } from "@/api/commands";
import type { Event as JournalEvent, Messages, MessageView, Notice } from "@/api/schema";
import type { Sound } from "@/features/alarms/tones";
import type { Desk } from "@/state/desk";
import { messagesRead } from "@/state/preferences";
import { callsOf } from "./calls";

const RING_EVERY_MS = 8000;
const MESSAGES_KEPT = 200;
const UNREAD_FOR_S = 12 * 3600;
// The kinds of notice for a declined request and for a forced takeover.
const REJECTIONS = ["declined", "forced"];

export class Inbox {
  /** Newest first. */
  readonly messages = signal<MessageView[]>([]);
  /** The events that answered this desk's calls, or took its stations, until they are put away. */
  readonly outcomes = signal<JournalEvent[]>([]);

  readonly calls = computed(() => {
    const { session, layout, nameOf, store } = this.desk;
    const station = (id: string) => this.desk.territory(id);
    return callsOf({ user: session.user, layout, nameOf, station }, store.awaitingAnswer.value);
  });

  readonly unread = computed(() => {
    const { session, connection, mayCommand } = this.desk;
    const isForUs = ({ user, to }: MessageView) =>
      user !== session.user && (to ? to === session.user : mayCommand);
    const since = connection.clock.peek().now - UNREAD_FOR_S;
    return this.messages.value.filter(
      (message) =>
        isForUs(message) && message.time > since && !messagesRead.value.includes(this.mark(message)),
    );
  });

  private readonly incoming = computed(() =>
    this.calls.value.flatMap(({ isIncoming, elements }) => (isIncoming ? elements : [])).join(" "),
  );
  private concerns = new Set<string>();
  /** The lines that this user has asked for. Those that route setting asks for need no word. */
  private readonly asked = new Set<string>();
  private lastSeq = 0;

  constructor(private readonly desk: Desk) {}

  /** Returns a cleanup function. */
  listen(play: (sound: Sound) => void): () => void {
    const { store, connection } = this.desk;
    let repeat: number | undefined;
    let announced = 0;
    const stops = [
      connection.status.subscribe((status) => status === "live" && this.fetchMessages()),
      store.events.subscribe((events) => this.onEvents(events)),
      this.incoming.subscribe((elements) => {
        clearInterval(repeat);
        if (!elements) return;
        play("call");
        repeat = setInterval(() => play("call"), RING_EVERY_MS);
      }),
      computed(() => Math.max(this.unread.value[0]?.seq ?? 0, this.outcomes.value[0]?.seq ?? 0)).subscribe(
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

  /** Sends a message to one desk, or with a null `to` to all. */
  send(to: string | null, text: string): Promise<boolean> {
    const path = networkPath(this.desk.layout.id, "messages");
    const request = () => api<Answer>(path, { body: { to, text }, allow: [409] });
    return this.desk.sender.ask(`tell ${to ?? "all"} ${text}`, request);
  }

  markRead(messages: MessageView[]): void {
    const marks = messages.map((message) => this.mark(message));
    if (marks.length) messagesRead.value = [...marks, ...messagesRead.peek()].slice(0, 5 * MESSAGES_KEPT);
  }

  dismiss(outcome: JournalEvent): void {
    this.outcomes.value = this.outcomes.value.filter((other) => other !== outcome);
  }

  /** Handles new events. One arrives after its change, so it is matched against what concerned us before. */
  private onEvents(events: JournalEvent[]): void {
    const { session } = this.desk;
    const fresh = events.filter(({ seq }) => seq > this.lastSeq);
    const grants = fresh.toReversed().filter((event) => this.grantsRequest(event) && this.lastSeq > 0);
    this.lastSeq = events[0]?.seq ?? 0;
    if (fresh.some(({ kind }) => kind === "message")) this.fetchMessages();
    const rejections = fresh.filter(
      ({ user, notices }) =>
        user !== session.user &&
        notices.some(({ kind, element }) => REJECTIONS.includes(kind) && this.concerns.has(element)),
    );
    const isOutdated = ({ kind, element }: Notice) =>
      this.asked.has(element) ||
      grants.some(({ notices }) => notices[0]?.element === element) ||
      (kind === "granted" && this.desk.isOccupied(element));
    const standing = this.outcomes.peek().filter(({ notices }) => !notices.some(isOutdated));
    this.outcomes.value = [...grants.toReversed(), ...rejections, ...standing];
    this.concerns = new Set([
      ...this.desk.territories.filter((id) => this.desk.holds(id)),
      ...this.calls.peek().flatMap(({ isIncoming, elements }) => (isIncoming ? [] : elements)),
    ]);
  }

  /** Follows this user's requests for lines, and says whether an event is another's grant of one. */
  private grantsRequest({ user, notices: [notice] }: JournalEvent): boolean {
    const isOwn = user === this.desk.session.user;
    if (!notice || !["request", "granted", "declined"].includes(notice.kind)) return false;
    const wasAsked = this.asked.delete(notice.element);
    if (notice.kind === "request" && isOwn) this.asked.add(notice.element);
    return notice.kind === "granted" && wasAsked && !isOwn;
  }

  private fetchMessages(): void {
    api<Messages>(networkPath(this.desk.layout.id, `messages?limit=${MESSAGES_KEPT}`)).then(
      ({ messages }) => {
        // Answers can overtake each other.
        if ((messages[0]?.seq ?? 0) > (this.messages.peek()[0]?.seq ?? 0)) this.messages.value = messages;
      },
      () => undefined, // the socket is down too, and they are fetched again when it is back
    );
  }

  private mark({ seq, time }: MessageView): string {
    return `${this.desk.session.user} ${seq} ${time}`;
  }
}
