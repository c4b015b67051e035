/** A zone in the element dialog: who works it, its automatic routes and its slot. */

import type { ZoneView } from "@/api/schema";
import { holdingActions } from "@/features/desks/handover";
import { t } from "@/language/translate";
import type { Kind } from "../kind";
import { arsAction, holdingFacts } from "./station";

export const zone: Kind<ZoneView> = {
  title: ({ name, desk }) => t("Zone {name}", { name: desk.nameOf(name) }),
  facts: ({ view }) => [...holdingFacts(view), [t("Slot"), view.slot ? t("on") : t("off")]],
  actions: ({ name, view, desk }) => [
    ...holdingActions(desk, name),
    arsAction(name, view),
    view.slot ? [t("Take the slot back"), `slot ${name} off`] : [t("Give the slot"), `slot ${name} on`],
  ],
  unblockable: true,
};
