/** The shapes that the server sends. Times that are numbers are epoch seconds on the network's clock. */

import type { Outlook } from "@/features/advice/types";
import type { CrossingFields, CrossingPlan } from "@/features/crossings/types";
import type { DiagramGeometry } from "@/features/diagram/geometry";
import type { Corridor } from "@/features/traffic/types";

export interface Alarm {
  cause: string;
  priority: 1 | 2 | 3;
  message: string;
  advice: string;
  since: number;
  /** Its cause is still there. */
  active?: boolean;
  acknowledged: boolean;
}

export type TimerKind =
  "route-timeout" | "release" | "callon" | "overlap" | "point" | "power" | "holding" | "battery";

interface CommonView {
  blocked: boolean;
  note: string | null;
  alarm: "none" | "new" | "acknowledged";
  alarms: Alarm[];
  timers: Partial<Record<TimerKind, number>>;
}

type Occupancy = "clear" | "occupied" | "unknown";
export type Use = "forming" | "train" | "overlap" | "shunt" | "releasing";

interface TrackView extends CommonView {
  occupancy: Occupancy;
  locked: boolean;
  use: Use | null;
  train: string | null;
  trains: string[];
}

export interface SectionView extends TrackView {
  kind: "section" | "diamond";
}

export interface PointView extends TrackView {
  kind: "point";
  position: "normal" | "reverse" | "moving" | "lost";
  commanded: "normal" | "reverse";
  local: boolean;
  flank: boolean;
}

export interface DerailerView extends CommonView {
  kind: "derailer";
  locked: boolean;
  position: "on" | "off" | "moving" | "lost";
  commanded: "on" | "off";
  local: boolean;
}

export type Aspect =
  | "stop"
  | "dark"
  | "clear"
  | "caution"
  | "clear-expect-slow"
  | "slow-caution"
  | "slow-clear"
  | "slow-expect-slow"
  | "callon"
  | "shunt"
  | "expect-stop"
  | "expect-clear"
  | "expect-slow";

export interface QueuedRoute {
  end: string;
  via: string[];
  place: number;
  waiting: string;
}

export interface SignalView extends CommonView {
  kind: "signal";
  aspect: Aspect;
  route: "idle" | "forming" | "locked" | "occupied" | "releasing";
  end: string | null;
  route_kind: "train" | "shunt" | "callon" | "order" | null;
  queued: QueuedRoute[];
  fleet: boolean;
  held: boolean;
  stopped: boolean;
  failed_lamps: string[];
  approach: "approaching" | "arrived" | null;
  order: boolean;
  /** The level crossing that keeps it at stop. */
  crossing: string | null;
}

export interface LineView extends CommonView {
  kind: "line";
  direction: string | null;
  requested: string | null;
  sender: 0 | 1 | null;
  /** A station-to-station consent has had its train. */
  used: boolean;
}

export interface CrossingView extends CommonView, CrossingFields {
  kind: "crossing";
}

export interface StationView extends CommonView {
  kind: "station";
  counters: Record<string, number>;
  holder: string | null;
  /** A handover that waits for its answer. */
  asked_by: string | null;
  offered_to: string | null;
  ars: boolean;
  power: "on" | "off";
  lighting: "day" | "night";
}

export type ElementView =
  SectionView | PointView | DerailerView | SignalView | LineView | CrossingView | StationView;
export type ElementKind = ElementView["kind"];

export interface TrainCall {
  station: string;
  name: string;
  track: string | null;
  stops: boolean;
  arrival: number | null;
  departure: number | null;
  actual_arrival: number | null;
  actual_departure: number | null;
  estimated: boolean;
  forecast_arrival?: number | null;
  forecast_departure?: number | null;
  forecast_track?: string | null;
}

export interface TrainView {
  /** Unique, which a number is not. */
  key: string;
  number: string;
  date: string;
  category: string;
  origin: string;
  destination: string;
  state: "due" | "running" | "finished";
  delay: number;
  waiting_for: string | null;
  ars: boolean;
  awaited: boolean;
  proposed_at: string | null;
  /** The key of the train that turns into this one. */
  formed_by: string | null;
  enters_by: string | null;
  leaves_by: string | null;
  calls: TrainCall[];
}

export type SignalKind = "entry" | "exit" | "protecting" | "shunt" | "block" | "distant";

export interface ElementPlan {
  kind: ElementKind;
  owner: string;
  signal_kind?: SignalKind;
  before?: string;
  beyond?: string;
}

export interface RoutePlan {
  end: string;
  kind: "train" | "shunt";
  via: string[];
  sections: string[];
  points: Record<string, string>;
  overlap: string[];
  /** The line that the route leads onto, and the index of the end that it enters by. */
  line: [string, number] | null;
}

export interface LinePlan {
  id: string;
  system: "apb" | "mz";
  one_way: boolean;
  ends: [string, string];
  /** The signal that arriving trains meet at each end. */
  entries: [string | null, string | null];
  blocks: string[];
}

export interface Verb {
  verb: string;
  usage: string;
  summary: string;
  registered?: boolean;
}

interface Exercise {
  name: string;
  title: string;
  brief: string;
}

export interface Layout {
  id: string;
  /** It changes when another version of the network is put in force. */
  edition: number;
  name: string;
  note: string | null;
  timezone: string;
  simulated: boolean;
  /** The elements that are real equipment. */
  wired?: string[];
  settings: Record<string, number>;
  diagram: DiagramGeometry;
  corridors: Corridor[];
  /** By station. */
  platforms: Record<string, string[]>;
  stations: { id: string; name: string }[];
  halts: { id: string; name: string; line: string }[];
  /** Places outside the area. */
  beyond: string[];
  lines: LinePlan[];
  crossings: Record<string, CrossingPlan>;
  elements: Record<string, ElementPlan>;
  routes: Record<string, RoutePlan[]>;
  commands: Verb[];
  instructions: Verb[];
  exercises: Exercise[];
}

export type Mark = "selected" | "candidate" | "preview" | "obstacle" | "affected";

export interface Obstacle {
  reason: string;
  element: string;
  message: string;
  remedy?: string;
}

export interface JournalEvent {
  seq: number;
  time: string;
  user: string | null;
  kind:
    | "command"
    | "instruction"
    | "report"
    | "timer"
    | "train"
    | "incident"
    | "message"
    | "shift-note"
    | "system";
  command: string | null;
  accepted: boolean;
  obstacles: Obstacle[];
  reason: string | null;
  notices: { kind: string; element: string; message: string }[];
  summary: string;
  elements: string[];
}

export interface Clock {
  now: number;
  speed: number;
  paused: boolean;
}

/** A draft that runs as a simulated network of its own. */
export interface Trial {
  id: string;
  number: number;
  name: string;
  /** The live network. */
  beside: string;
  user: string;
}

export interface Session {
  user: string;
  role: "viewer" | "dispatcher" | "supervisor" | "timetable";
  /** By network, those that the user may work; null for all. */
  stations: Record<string, string[] | null>;
  /** The one that the user has chosen, if any. */
  language: string | null;
  demo: boolean;
  networks: { id: string; name: string }[];
  trials: Trial[];
}

type Elements = Record<string, ElementView>;

export type SocketMessage =
  | { type: "snapshot"; seq: number; edition: number; elements: Elements; clock: Clock }
  | { type: "delta"; prev: number; seq: number; elements: Elements }
  | { type: "heartbeat"; seq: number; clock: Clock; system?: "degraded" | "failed" }
  | { type: "events"; events: JournalEvent[] }
  | { type: "trains"; trains: Record<string, TrainView | null>; whole: boolean }
  | { type: "outlook"; outlook: Outlook }
  | { type: "clock"; clock: Clock };
