/** Shared formatting of trains, times and delays. */

import { said, t } from "@/language/translate";
import { useDesk } from "@/state/desk";
import { delayText, LATE_AFTER_S } from "@/state/time";
import type { TrainView } from "@/state/types";
import { changeView } from "./view";

export function summary({ number, category, origin, destination, delay, waiting_for }: TrainView): string {
  const rows = [
    `${number} ${category}`,
    `${origin} → ${destination}, ${delayText(delay)}`,
    said(waiting_for),
  ];
  return rows.filter(Boolean).join("\n");
}

export function gainText(gain: number): string {
  const minutes = Math.round(Math.abs(gain) / 60);
  if (!minutes) return t("No change in total delay");
  return gain > 0 ? t("{minutes} min less delay", { minutes }) : t("{minutes} min more delay", { minutes });
}

export function Delay({ seconds }: { seconds: number }) {
  return <span class={seconds >= LATE_AFTER_S ? "warning" : "dim"}>{delayText(seconds)}</span>;
}

export function TrainButton({ train }: { train: TrainView }) {
  return (
    <button type="button" class="link" onClick={() => changeView({ train: train.key })}>
      <strong>{train.number}</strong>
    </button>
  );
}

/** An actual time is upright, and a forecast one slanted. */
export function Expected(props: { planned: number | null; actual: number | null; forecast?: number | null }) {
  const { time } = useDesk();
  const { planned, actual, forecast } = props;
  const shown = actual ?? forecast;
  if (!shown) return null;
  const late = planned !== null && shown - planned >= LATE_AFTER_S;
  return (
    <time
      class={late ? "warning" : ""}
      data-forecast={actual === null}
      title={actual ? t("Actual") : t("Forecast")}
    >
      {time.minutes(shown)}
    </time>
  );
}
