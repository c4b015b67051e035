/** What the review routes send. Times that are numbers are epoch seconds on the network's clock. */

import { said, t } from "@/language/translate";
import type { ElementView, JournalEvent, TrainView } from "@/state/types";

export interface Finding extends JournalEvent {
  epoch: number;
  kinds: string[];
  stations: string[];
  trains: string[];
  incidents: number[];
  states: Record<string, string[]>;
}

/** Entries that the answer would have had are archived. `time` is where the journal now begins. */
export interface Archived {
  seq: number;
  time: number;
}

export interface Findings {
  archived?: Archived;
  total: number;
  newer: number;
  events: Finding[];
}

export interface Frame {
  seq: number;
  time: number;
  /** Earlier than `time` where that lies between two entries. */
  entry_time: number;
  /** The first entry of the layout that was in force. */
  era: number;
  start: number;
  end: number;
  elements: Record<string, ElementView>;
  trains: Record<string, TrainView>;
  /** Newest first. */
  events: Finding[];
}

export interface Step {
  event: Finding;
  changes: Record<string, ElementView>;
  trains: Record<string, TrainView | null>;
}

export interface Steps {
  steps: Step[];
  next_era: number | null;
}

export const CAUSES = {
  "passed-at-stop": t("Signal passed at stop"),
  "trailed-point": t("Trailed point"),
  "failed-crossing": t("Failed crossing"),
  "vanished-train": t("Vanished train"),
  "other-danger": t("Other urgent alarm"),
  "registered-command": t("Registered command"),
  "by-hand": t("Opened by hand"),
};

export interface Incident {
  number: number;
  cause: keyof typeof CAUSES;
  title: string;
  element: string;
  stations: string[];
  trains: string[];
  seq: number;
  time: number;
  user: string;
  concluded: boolean;
}

/** A command, or the title of one opened by hand, is in a user's words. */
export function titleOf({ cause, title }: Pick<Incident, "cause" | "title">): string {
  return cause === "by-hand" || cause === "registered-command" ? title : said(title);
}

export interface Incidents {
  incidents: Incident[];
  more: boolean;
  open: number;
}

export interface Note {
  seq: number;
  time: number;
  user: string;
  text: string;
  concludes: boolean;
}

export interface Dossier extends Incident {
  reason: string | null;
  notes: Note[];
  start: number;
  end: number;
  events: Finding[];
  events_left_out: number;
  archived?: Archived;
  head: string;
}

export interface Column {
  key: string;
  title: string;
  type: "text" | "sentence" | "number" | "time" | "delay" | "duration" | "share";
}

export type Cell = string | number | null;

export interface Report {
  archived?: Archived;
  columns: Column[];
  rows: Cell[][];
  figures: (Column & { value: Cell })[];
}
