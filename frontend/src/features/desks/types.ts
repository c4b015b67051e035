import { t } from "@/language/translate";
import type { ListedAlarm } from "@/state/store";
import type { Session } from "@/state/types";

export type Role = Session["role"];

export const ROLES: Record<Role, { name: string; may: string }> = {
  viewer: { name: t("Viewer"), may: t("Watches, and gives no commands.") },
  dispatcher: { name: t("Dispatcher"), may: t("Takes stations and works them.") },
  supervisor: {
    name: t("Supervisor"),
    may: t("Works every station, takes over by force, and manages users."),
  },
  timetable: { name: t("Timetable system"), may: t("Reads the traffic, and changes the timetable.") },
};

export interface Colleague {
  user: string;
  role: Role;
  /** Those that they may work here; null for all. */
  stations: string[] | null;
  connected: boolean;
}

export interface Message {
  seq: number;
  time: number;
  user: string;
  to: string | null;
  text: string;
}

export interface Draft {
  user: string;
  remarks: string;
  stations: string[];
  alarms: ListedAlarm[];
  blockings: { element: string; note: string | null }[];
  counters: Record<string, Record<string, number>>;
}

export interface ShiftNote extends Draft {
  seq: number;
  time: number;
}

export interface Account {
  name: string;
  role: Role;
  /** By network; null for every station of every network. */
  stations: Record<string, string[]> | null;
  active: boolean;
  has_password: boolean;
  last_sign_in: number | null;
  tokens: { id: number; label: string; created: number }[];
}

export interface NetworkStations {
  id: string;
  name: string;
  stations: { id: string; name: string }[];
}
