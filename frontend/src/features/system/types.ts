/** What `GET /api/v1/system` answers. */

export type Health = "ok" | "idle" | "starting" | "unknown" | "degraded" | "failed";
type Level = "ok" | "degraded" | "failed";
export type Kind = "engine" | "channel" | "web" | "worker" | "redis" | "database" | "link";

export interface Part {
  kind: Kind;
  name: string;
  network: string;
  health: Health;
  state: string;
  /** Seconds, so that the server's clock and the browser's need not agree. */
  lasted: number | null;
  detail: string;
  effect: Level;
  meaning: string;
  advice: string;
  process: string | null;
  host: string | null;
  pid: number | null;
  /** It is missed only because it once ran, so a supervisor can have it forgotten. */
  spare: boolean;
  figures: Record<string, number | undefined>;
}

export interface Consoles {
  user: string | null;
  network: string;
  count: number;
  behind: number;
}

export interface System {
  health: Level;
  parts: Part[];
  consoles: Consoles[];
}
