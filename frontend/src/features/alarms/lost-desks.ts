/** Groups the alarms that a disconnected desk raises at each of its stations into one entry. */

import type { ListedAlarm } from "@/api/schema";
import { t } from "@/language/translate";
import type { Desk } from "@/state/desk";

export const DESK_LOST = "desk-lost";

export interface AlarmGroup {
  key: string;
  /** What is shown for all of them. */
  alarm: ListedAlarm;
  members: ListedAlarm[];
}

export function groupedByDesk(alarms: ListedAlarm[], { store, nameOf }: Desk): AlarmGroup[] {
  const groups = new Map<string, AlarmGroup>();
  for (const alarm of alarms) {
    const { element, cause, active, acknowledged } = alarm;
    const user = cause === DESK_LOST && (active ? store.view(element, "station")?.holder : "");
    const key = user === false ? `${element} ${cause}` : `${cause} ${user} ${acknowledged}`;
    const members = [...(groups.get(key)?.members ?? []), alarm];
    const stations = members.map(({ element }) => nameOf(element)).join(", ");
    const words = user
      ? { message: t("The desk of {user} has lost its connection. It works {stations}.", { user, stations }) }
      : {
          message: t("For a time, no connected desk worked {stations}.", { stations }),
          advice: t("That is over."),
        };
    groups.set(key, { key, members, alarm: user === false ? alarm : { ...alarm, ...members[0], ...words } });
  }
  return [...groups.values()];
}
