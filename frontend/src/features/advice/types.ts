/** Decision support, as the server sends it. Delays and gains are seconds. */

export interface Conflict {
  id: string;
  kind: "single-line" | "track" | "headway" | "blocked";
  /** The first one waits. */
  trains: string[];
  keys: string[];
  /** The station where it waits. */
  place: string;
  element: string;
  time: number;
  /** Null until further notice. */
  wait: number | null;
  text: string;
}

export interface ExpectedCall {
  station: string;
  track: string | null;
  arrival: number | null;
  departure: number | null;
}

export interface Preview {
  gain: number;
  /** Only those that would change. */
  trains: { number: string; key: string; delay_before: number; delay_after: number; calls: ExpectedCall[] }[];
}

export interface Advice {
  id: string;
  text: string;
  gain: number;
  trains: string[];
  keys: string[];
  place: string;
  deadline: number;
  /** A dispatcher's own decision would fall. */
  overrules: boolean;
  preview: Preview;
}

export interface Decision {
  id: string;
  text: string;
  user: string;
  trains: string[];
}

export interface Outlook {
  time: number;
  mode: "advise" | "automatic";
  conflicts: Conflict[];
  advice: Advice[];
  decisions: Decision[];
}

export type Change = { train: string } & (
  | { kind: "hold"; station: string; until: number }
  | { kind: "meet"; other: string; station: string }
  | { kind: "track"; station: string; track: string }
  | { kind: "ars"; on: boolean }
);

export interface WhatIf {
  text: string;
  preview: Preview;
  conflicts: Conflict[];
}
