/** What the element dialog needs to know about one kind of element. */

import type { ComponentChildren } from "preact";
import type { ElementView } from "@/api/schema";
import type { Desk } from "@/state/desk";

export interface Subject<View extends ElementView> {
  name: string;
  view: View;
  desk: Desk;
}

export type Fact = [label: string, value: string];
export type Action = [label: string, command: string];

/** A list whose entries may be left out by a condition: `[view.local && [...]]`. */
export type Some<Entry> = (Entry | false | null | undefined | "")[];

export interface Kind<View extends ElementView> {
  title(subject: Subject<View>): string;
  facts(subject: Subject<View>): Some<Fact>;
  /** Block, Unblock and Acknowledge are added for every kind. */
  actions(subject: Subject<View>): Some<Action>;
  /** What the instructor can do to it, besides repairing it. */
  faults?(subject: Subject<View>): Some<Action>;
  /** Anything more, shown under the facts. */
  Panel?(subject: Subject<View>): ComponentChildren;
  unblockable?: true;
}

export function present<Entry>(entries: Some<Entry>): Entry[] {
  return entries.filter((entry): entry is Entry => Boolean(entry));
}
