/** The graph's axes and data, as the server sends them. Distances are metres along a corridor. */

import type { ExpectedCall } from "@/features/advice/types";
import type { TrainView } from "@/state/types";

export interface Place {
  id: string;
  name: string;
  kind: "station" | "halt" | "edge";
  at: number;
  /** Of an edge's lines, in km/h. */
  speed: number;
}

export interface Corridor {
  id: string;
  name: string;
  places: Place[];
  /** By line and by block. */
  stretches: Record<string, { start: number; end: number }>;
  /** For each line that leaves the area at either end, its place. */
  edges: Record<string, string>;
}

export interface Blocking {
  element: string;
  note: string | null;
  start: number;
  end: number | null;
}

export interface GraphData {
  trains: TrainView[];
  blockings: Blocking[];
}

export interface Forecast {
  runs: Record<string, ExpectedCall[]>;
}
