/** A level crossing's state, its equipment and its links. */

import type { CrossingView } from "@/api/schema";
import { t, translate } from "@/language/translate";
import type { CrossingState } from "@/state/elements";
import "./crossings.css";
import { present, type Subject } from "@/features/dialogs/kind";
import { webAddress } from "./format";
import { Roadside } from "./Roadside";

const WITH_BARRIERS: CrossingState[] = ["open", "warning", "lowering", "closed", "raising"];
const WITH_LIGHTS: CrossingState[] = ["open", "warning", "closed"];

type Part = [label: string, state: string, faulty?: boolean];

export function CrossingPanel({ name, view, desk }: Subject<CrossingView>) {
  const plan = desk.layout.crossings[name];
  if (!plan || plan.protection === "signs") return null;
  const secondsLeft = view.closes_at && Math.max(0, Math.ceil(view.closes_at - desk.connection.now.value));
  const camera = webAddress(plan.camera);
  const inputs = new URLSearchParams(Object.entries(plan.site).map(([key, value]) => [key, String(value)]));
  return (
    <section class="crossing-panel">
      <Roadside plan={plan} view={view} secondsLeft={secondsLeft} />
      <ol aria-label={t("Sequence")}>
        {(plan.protection === "lights" ? WITH_LIGHTS : WITH_BARRIERS).map((state) => (
          <li key={state} aria-current={state === view.state ? "step" : undefined}>
            {translate(state)}
          </li>
        ))}
      </ol>
      <ul aria-label={t("Equipment")}>
        {parts(view).map(([label, state, faulty]) => (
          <li key={label} data-faulty={faulty || undefined}>
            <span class="dim">{label}</span> {state}
          </li>
        ))}
      </ul>
      <p>
        {camera && (
          <a href={camera} target="_blank" rel="noopener noreferrer">
            {t("Camera's page")}
          </a>
        )}
        <a href={`#/${desk.layout.id}/crossing-design?${inputs}`}>{t("Calculation sheet")}</a>
      </p>
    </section>
  );
}

function parts(view: CrossingView): Part[] {
  const has = (...faults: string[]) => faults.some((fault) => view.faults.includes(fault));
  // Without its link, nothing is known of what the equipment shows.
  if (has("link")) return [[t("Field link"), translate("failed"), true]];
  const positions = [...new Set(Object.values(view.barriers))].map(translate).join(", ");
  const barriers = has("barrier") ? t("broken") : has("not-down", "not-up") ? t("stuck") : positions;
  return present<Part>([
    [
      t("Lights"),
      translate(view.lights) + (has("lamp") ? t(", one out") : ""),
      view.lights === "dead" || has("lamp"),
    ],
    [t("Bells"), view.bells ? t("ringing") : t("silent")],
    barriers && [t("Barriers"), barriers, barriers !== positions],
    [t("Supply"), has("battery") ? t("none") : has("mains") ? t("battery") : t("supply|mains"), has("mains")],
    view.control && [t("Control signals"), translate(view.control), view.control === "faulty"],
    view.traffic_lights && [
      t("Traffic lights"),
      view.traffic_lights === "normal" ? t("lights|normal") : translate(view.traffic_lights),
    ],
    view.countdown && [t("Countdown"), translate(view.countdown)],
    view.markers && [t("Markers"), translate(view.markers)],
    view.camera && [t("Camera"), translate(view.camera)],
    ...view.faults
      .filter((fault) => fault.includes("."))
      .map((detector): Part => [detector, translate("failed"), true]),
  ]);
}
