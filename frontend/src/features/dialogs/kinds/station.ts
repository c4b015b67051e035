/** A station in the element dialog: who works it, and the commands for the whole of it. */

import type { StationView } from "@/api/schema";
import { holdingActions, isShared } from "@/features/desks/handover";
import { t, translate } from "@/language/translate";
import type { TerritoryView } from "@/state/territories";
import type { Action, Fact, Kind, Some } from "../kind";

export function holdingFacts(view: TerritoryView, isShared = false): Some<Fact> {
  return [
    [t("Worked by"), view.holder ?? (isShared ? t("zone by zone") : t("nobody"))],
    view.asked_by && [t("Asked for by"), view.asked_by],
    view.offered_to && [t("Offered to"), view.offered_to],
    [t("Automatic routes"), view.ars ? t("on") : t("off")],
  ];
}

export function arsAction(name: string, { ars }: TerritoryView): Action {
  return ars ? [t("Automatic routes off"), `ars ${name} off`] : [t("Automatic routes on"), `ars ${name} on`];
}

export const station: Kind<StationView> = {
  title: ({ name, desk }) => t("Station {name}", { name: desk.nameOf(name) }),
  facts: ({ name, view, desk }) => [
    ...holdingFacts(view, isShared(desk, name)),
    [t("Power"), translate(view.power)],
    [t("Lighting"), translate(view.lighting)],
    ...Object.entries(view.counters).map(([verb, count]): Fact | false => count > 0 && [verb, `${count} ×`]),
  ],
  actions: ({ name, view, desk }) => [
    ...holdingActions(desk, name),
    arsAction(name, view),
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
