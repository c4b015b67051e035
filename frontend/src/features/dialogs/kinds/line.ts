/** A line in the element dialog: its direction and consent. */

import type { LineView } from "@/api/schema";
import { t } from "@/language/translate";
import { territoryAt } from "@/state/territories";
import type { Action, Kind, Some, Subject } from "../kind";

const SYSTEMS = { apb: t("automatic block"), mz: t("station-to-station block") };

export const line: Kind<LineView> = {
  title: () => t("Line"),
  facts: (subject) => {
    const { view, desk } = subject;
    const plan = planOf(subject);
    return [
      plan && [t("Between"), plan.ends.map(desk.nameOf).join(` ${t("and")} `)],
      plan && [t("line|Worked by"), SYSTEMS[plan.system] + (plan.one_way ? t(", one way") : "")],
      [
        t("Direction"),
        view.direction ? t("from {direction}", { direction: desk.nameOf(view.direction) }) : t("none"),
      ],
      view.used && [t("Consent"), t("used by its train")],
      view.requested && [t("Asked for by"), desk.nameOf(view.requested)],
    ];
  },
  actions: (subject) => {
    const plan = planOf(subject);
    if (!plan || plan.one_way) return [];
    const [from, to] = plan.ends;
    const { name, view, desk } = subject;
    const hasHalt = desk.layout.halts.some((halt) => halt.line === name);
    return [
      ...actionsAt(subject, from, to),
      ...actionsAt(subject, to, from),
      hasHalt && view.direction !== null && [t("Turn the train at the halt back"), `turn-back ${name}`],
    ];
  },
};

function planOf({ name, desk }: Subject<LineView>) {
  return desk.layout.lines.find((line) => line.id === name);
}

/** What the station at one end can do (rules L3 and L6). The desk at the edge of the area speaks for `outside`. */
function actionsAt({ name, view, desk }: Subject<LineView>, end: string, other: string): Some<Action> {
  const [here, there] = [desk.nameOf(end), desk.nameOf(other)];
  const sends = view.direction === end && !view.used;
  const holds = (station: string) => desk.holds(territoryAt(desk.layout, name, station));
  const holdsBoth = holds(end) && holds(other);
  if (!holds(end) && holds(other) && other !== "outside" && end !== "outside") return [];
  return [
    view.requested === other && [
      t("{here}: give consent to {there}", { here, there }),
      `grant ${name} ${end}`,
    ],
    view.requested === other && [t("{here}: decline the request", { here }), `deny ${name} ${end}`],
    view.requested === end && [t("{here}: withdraw the request", { here }), `deny ${name} ${end}`],
    !sends && holdsBoth && [t("Turn: {here} to {there}", { here, there }), `turn ${name} ${end}`],
    !sends &&
      !holdsBoth &&
      view.requested !== end && [t("{here}: ask for the line", { here }), `request ${name} ${end}`],
    view.direction === other &&
      end !== "outside" && [t("{here}: withdraw the consent", { here }), `revoke ${name} ${end}`],
  ];
}
