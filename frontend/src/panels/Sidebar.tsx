import { signal } from "@preact/signals";
import type { ComponentChildren } from "preact";
import { AdvicePanel, AdviceTab } from "../advice/AdvicePanel";
import { type Panel, useDesk } from "../desk/desk";
import { Calls } from "../desks/Calls";
import { Brief } from "../instructor/Brief";
import { Instructor } from "../instructor/Instructor";
import { t } from "../language/translate";
import { Choice } from "../shell/controls";
import { address } from "../state/address";
import { Alarms } from "./Alarms";
import { Events } from "./Events";
import { Hint } from "./Hint";
import { Queue } from "./Queue";
import { Trains } from "./Trains";
import "./panels.css";

const PANELS = { trains: Trains, advice: AdvicePanel, queue: Queue, events: Events, instructor: Instructor };

// A tall screen has room to keep the events in sight.
const tallScreen = matchMedia("(min-height: 880px)");
const tall = signal(tallScreen.matches);
tallScreen.addEventListener("change", ({ matches }) => (tall.value = matches));

export function Sidebar() {
  const { panel, picture, link, mayInstruct } = useDesk();
  // Before the first snapshot, empty lists would claim that all is well.
  if (link.status.value === "connecting") return <aside class="sidebar" aria-label={t("Lists")} />;

  const queued = picture.queue.value.length;
  const tabs = new Map<Panel, string>([
    ["trains", t("Trains")],
    ["advice", t("Advice")],
    ["queue", queued ? t("Queue {queued}", { queued }) : t("Queue")],
  ]);
  if (!tall.value) tabs.set("events", t("Events"));
  if (mayInstruct) tabs.set("instructor", t("Instructor"));
  const shown = tabs.has(panel.value) ? panel.value : "trains";
  const Shown = PANELS[shown];
  const options = new Map<Panel, ComponentChildren>(tabs).set("advice", <AdviceTab />);

  return (
    <aside class="sidebar" aria-label={t("Lists")}>
      {address.value.page !== "alarms" && (
        <>
          <Alarms />
          <Calls />
        </>
      )}
      <Hint />
      <Brief />
      <Choice
        label={t("Panel")}
        options={[...options]}
        value={shown}
        onChange={(value) => (panel.value = value)}
      />
      <section key={shown} class="panel" aria-label={tabs.get(shown)}>
        <Shown />
      </section>
      {tall.value && (
        <section class="panel log" aria-label={t("Events")}>
          <Events />
        </section>
      )}
    </aside>
  );
}
