/** What the server's calculation takes and gives. Metres, seconds and km/h throughout. */

export type Method = "annex" | "manual";

/** What was typed, by input name. The server reads it; a missing name stands for the default. */
export type Entered = Record<string, string>;

export interface Input {
  name: string;
  kind: "number" | "choice" | "flag";
  label: string;
  hint: string;
  default: string | null;
  unit?: string;
  choices?: Record<string, string>;
}

export interface InputGroup {
  title: string;
  inputs: Input[];
}

export interface Problem {
  input: string;
  message: string;
}

interface Step {
  rule: string;
  title: string;
  symbol: string;
  formula: string;
  numbers: string;
  value: number;
  unit: string;
  note: string;
}

interface Phase {
  kind: "warning" | "lowering" | "margin";
  name: string;
  symbol: string;
  seconds: number;
}

export interface Result {
  crossing_length: number;
  clear_time: number;
  /** How far the slowest vehicle runs, besides the crossing and its own length. */
  stopping_distance: number;
  approach_time: number | null;
  strike_in: number | null;
  phases: Phase[];
}

export interface Check {
  id: string;
  rule: string;
  title: string;
  status: "pass" | "fail" | "not-applicable";
  message: string;
}

interface Headline {
  title: string;
  symbol: string;
  unit: string;
  figures: Record<Method, string>;
}

export interface Design extends Result {
  method: Method;
  methods: Record<Method, Result>;
  method_names: Record<Method, string>;
  steps: Step[];
  site: {
    speed: number;
    protection: "lights" | "half-barriers" | "full-barriers" | "signs";
    angle: number;
    road: string | null;
    road_width: number;
    tracks: number;
    vehicle_length: number;
    detector: number | null;
    sight: number | null;
  };
  danger_zone: { before: number; tracks: number; beyond: number };
  sight: {
    distance: number;
    viewpoint: number;
    speed_limit: number | null;
    road_speeds: { speed: number; stopping_distance: number; needed: number; seen: number | null }[];
  };
  checks: Check[];
  given: Record<string, string>;
  headlines: Headline[];
  symbols: string;
  disclaimer: string;
}
