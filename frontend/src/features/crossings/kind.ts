/** A level crossing in the element dialog. */

import type { CrossingView } from "@/api/schema";
import type { Action, Kind } from "@/features/dialogs/kind";
import { t, tn, translate } from "@/language/translate";
import { CrossingPanel } from "./CrossingPanel";
import { durationText, HOLDERS, PROTECTIONS, WORKINGS } from "./format";

export const crossing: Kind<CrossingView> = {
  title: ({ name, desk }) => {
    const called = desk.layout.crossings[name]?.name;
    return called && called !== name ? t("Level crossing, {called}", { called }) : t("Level crossing");
  },
  facts: ({ name, view, desk }) => {
    const plan = desk.layout.crossings[name];
    const now = desk.connection.now.value;
    const broken = view.broken_barriers
      ? ` ${t("(broken barriers: {broken_barriers})", { broken_barriers: view.broken_barriers })}`
      : "";
    const holders = view.held_by.map((holder) => HOLDERS[holder]).join(` ${t("and")} `);
    return [
      plan && [t("Kind"), `${PROTECTIONS[plan.protection]}, ${WORKINGS[plan.working]}`],
      plan?.rests_closed && [t("At rest"), t("closed, and opened on request")],
      [t("Health"), translate(view.health)],
      [t("Failures"), view.failures + broken],
      holders && [
        t("Switched on by"),
        holders + (view.axles ? `, ${tn("{count} axle", "{count} axles", view.axles)}` : ""),
      ],
      !holders && view.axles > 0 && [t("Remembered"), tn("{count} axle", "{count} axles", view.axles)],
      view.closes_at !== null && [t("Closed in"), durationText(Math.ceil(view.closes_at - now))],
      view.closed_since !== null && [t("Road closed for"), durationText(now - view.closed_since)],
      view.switched_off.length > 0 && [t("Not armed"), view.switched_off.join(", ")],
    ];
  },
  actions: ({ name, view }) => [
    !view.held_by.includes("hand") && [t("Close the crossing"), `close ${name}`],
    (view.held_by.length > 0 || view.axles > 0) && [t("Open the crossing"), `open ${name}`],
  ],
  faults: ({ name, view, desk }) => {
    const plan = desk.layout.crossings[name];
    const hasBarriers = Object.keys(view.barriers).length > 0;
    const turned = (key: string) =>
      key === name ? view.held_by.includes("key") : view.switched_off.includes(key);
    return [
      ...["lamp", "mains", "lights"].map(
        (part): Action => [t("Fail {part}", { part: translate(part) }), `fail ${name} ${part}`],
      ),
      hasBarriers && [t("Break barrier"), `fail ${name} barrier`],
      hasBarriers && [t("Jam barrier"), `jam ${name}`],
      ...(plan?.keys ?? []).map(
        (key): Action =>
          turned(key)
            ? [t("Key back at {key}", { key }), `key ${key} off`]
            : [t("Key at {key}", { key }), `key ${key} on`],
      ),
      ...(plan?.buttons ?? []).map(
        (button): Action => [t("Button at {button}", { button }), `press ${button}`],
      ),
    ];
  },
  Panel: CrossingPanel,
};
