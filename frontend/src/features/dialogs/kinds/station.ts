/** A station in the element dialog: who works it, and the commands for the whole of it. */

import type { StationView } from "@/api/schema";
import { holdingActions } from "@/features/desks/handover";
import { t, translate } from "@/language/translate";
import type { Fact, Kind } from "../kind";

export const station: Kind<StationView> = {
  title: ({ name, desk }) => t("Station {name}", { name: desk.nameOf(name) }),
  facts: ({ view }) => [
    [t("Worked by"), view.holder ?? t("nobody")],
    view.asked_by && [t("Asked for by"), view.asked_by],
    view.offered_to && [t("Offered to"), view.offered_to],
    [t("Automatic routes"), view.ars ? t("on") : t("off")],
    [t("Power"), translate(view.power)],
    [t("Lighting"), translate(view.lighting)],
    ...Object.entries(view.counters).map(([verb, count]): Fact | false => count > 0 && [verb, `${count} ×`]),
  ],
  actions: ({ name, view, desk }) => [
    ...holdingActions(desk, name),
    view.ars ? [t("Automatic routes off"), `ars ${name} off`] : [t("Automatic routes on"), `ars ${name} on`],
    view.lighting === "day"
      ? [t("Night lighting"), `lighting ${name} night`]
      : [t("Day lighting"), `lighting ${name} day`],
  ],
  faults: ({ name, view }) => [
    view.power === "on"
      ? [t("Cut the power"), `power ${name} off`]
      : [t("Restore the power"), `power ${name} on`],
  ],
  unblockable: true,
};
