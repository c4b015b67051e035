import type { ElementView, Layout, Obstacle } from "@/state/types";

export interface Problem {
  message: string;
  line: number | null;
  element: string;
}

/** What a file with no errors comes to. */
export interface Drawn {
  warnings: Problem[];
  layout: Layout;
  /** At rest. */
  elements: Record<string, ElementView>;
  /** Where each element is written. */
  lines: Record<string, number>;
}

export type Checked = { errors: Problem[] } & (Drawn | { layout?: undefined });

/** Points and derailers, each with the way that it must lie. */
export type Positions = Record<string, string>;

export interface Protection {
  overlap: string[];
  overlap_points: Positions;
  flank_points: Positions;
  flank_signals: string[];
  flank_sections: string[];
}

export interface Row extends Protection {
  station: string;
  number: number;
  start: string;
  end: string;
  kind: "train" | "shunt";
  via: string[];
  sections: string[];
  points: Positions;
  other_overlaps: Protection[];
  slow: boolean;
  conflicts: number[];
}

export interface Version {
  number: number;
  user: string | null;
  note: string;
  saved: string;
  /** The journal's entry from which it was last in force. */
  seq?: number | null;
}

export interface Versions {
  in_force: number;
  versions: Version[];
}

export interface Change {
  kind: string;
  name: string;
  how: "added" | "removed" | "changed";
  facts: { name: string; before: string | null; after: string | null }[];
}

export interface Comparison {
  accepted?: boolean;
  changes: Change[];
  more_changes: number;
  withdrawn_trains: string[];
  obstacles: Obstacle[];
}
