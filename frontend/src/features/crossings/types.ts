/** What the server says of a level crossing: once in the layout, and then in its state. */

export interface CrossingPlan {
  name: string;
  protection: "lights" | "half-barriers" | "full-barriers" | "signs";
  working: "automatic" | "routes" | "hand" | "control-signals";
  /** Its barriers open only on request. */
  rests_closed: boolean;
  /** The address of the camera's own page. */
  camera: string | null;
  detectors: string[];
  /** Where staff can turn a key or press a button: at the crossing, or at a strike-in. */
  keys: string[];
  buttons: string[];
  /** The inputs of its calculation sheet. */
  site: Record<string, string | number>;
}

export type CrossingState = "open" | "warning" | "lowering" | "closed" | "raising";
type BarrierPosition = "up" | "moving" | "down";
export type Holder = "train" | "route" | "hand" | "key" | "second-line";

/** Equipment that the crossing does not have is null. */
export interface CrossingFields {
  state: CrossingState;
  health: "ok" | "disturbed" | "failed";
  failures: number;
  broken_barriers: number;
  faults: string[];
  closed_since: number | null;
  closes_at: number | null;
  held_by: Holder[];
  axles: number;
  switched_off: string[];
  barriers: Record<string, BarrierPosition>;
  lights: "off" | "flashing" | "dead";
  bells: boolean;
  control: "working" | "faulty" | null;
  control_signals: string[];
  traffic_lights: "normal" | "clearing" | "held" | null;
  countdown: "off" | "counting" | null;
  markers: "off" | "lit" | "flashing" | null;
  camera: "idle" | "recording" | null;
}
