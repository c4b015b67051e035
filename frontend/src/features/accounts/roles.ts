/** What each role is called, and what it may do. */

import type { Role } from "@/api/schema";
import { t } from "@/language/translate";

export const ROLES: Record<Role, { name: string; may: string }> = {
  viewer: { name: t("Viewer"), may: t("Watches, and gives no commands.") },
  dispatcher: { name: t("Dispatcher"), may: t("Takes stations and works them.") },
  supervisor: {
    name: t("Supervisor"),
    may: t("Works every station, takes over by force, and manages users."),
  },
  timetable: { name: t("Timetable system"), may: t("Reads the traffic, and changes the timetable.") },
};
