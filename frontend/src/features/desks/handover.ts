/** The take, leave and handover commands open to this desk at a station (rule O6), the likeliest first. */

import { type Action, present } from "@/features/dialogs/kind";
import { t } from "@/language/translate";
import type { Desk } from "@/state/desk";

export function holdingActions(desk: Desk, station: string): Action[] {
  const view = desk.store.view(station, "station");
  const { user } = desk.session;
  if (!view || !desk.mayCommand) return [];
  const action = (label: string, verb: string): Action => [label, `${verb} ${station}`];
  if (view.holder === user) {
    if (view.asked_by)
      return [
        action(t("Hand over to {asked_by}", { asked_by: view.asked_by }), "accept"),
        action(t("Decline"), "decline"),
      ];
    return [
      view.offered_to ? action(t("Withdraw the offer"), "decline") : action(t("Leave station"), "leave"),
    ];
  }
  if (!desk.mayWork(station)) return [];
  if (!view.holder) return [action(t("Take station"), "take")];
  if (view.offered_to === user)
    return [action(t("Accept station"), "accept"), action(t("Decline"), "decline")];
  return present([
    view.asked_by === user && action(t("Withdraw the request"), "decline"),
    !view.asked_by && !view.offered_to && action(t("Ask for handover"), "ask"),
    desk.maySupervise && action(t("Take by force"), "force-take"),
  ]);
}

export function holderText(desk: Desk, station: string): string {
  const holder = desk.store.view(station, "station")?.holder;
  if (desk.holds(station)) return t("Worked by you");
  if (!holder) return t("Worked by nobody");
  return desk.isDisconnected(station)
    ? t("Worked by {holder}, who is not connected", { holder })
    : t("Worked by {holder}", { holder });
}
