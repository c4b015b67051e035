/** Shared formatting of trains, times and delays. */

import type { CallView, TrainView } from "@/api/schema";
import { shortened } from "@/features/diagram/text";
import { t, translated } from "@/language/translate";
import { useDesk } from "@/state/desk";
import { delayText, LATE_AFTER_S } from "@/state/time";
import type { CallEvent } from "./calls";
import { changeView } from "./view";

export function summary(train: TrainView): string {
  const { number, category, origin, destination, delay, awaited } = train;
  const rows = [
    `${number} ${category}`,
    `${origin} → ${destination}, ${awaited ? t("awaited") : delayText(delay)}`,
    translated(train, "waiting_for"),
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

/** A train's delay, or the word that it is awaited: until it appears, nobody knows how late it is. */
export function Punctuality({ train }: { train: TrainView }) {
  return train.awaited ? <span class="tag">{t("awaited")}</span> : <Delay seconds={train.delay} />;
}

export function TrainButton({ train }: { train: TrainView }) {
  return (
    <button type="button" class="link" onClick={() => changeView({ train: train.key })}>
      <strong>{train.number}</strong>
    </button>
  );
}

/** A call's time of arrival or departure: upright if actual, after a ≈ if estimated, slanted if forecast. */
export function CallTime({ call, event }: { call: CallView; event: CallEvent }) {
  const { time } = useDesk();
  const [planned, actual] = [call[event], call[`actual_${event}`]];
  const shown = actual ?? call[`forecast_${event}`];
  if (!shown) return null;
  const estimated = call.estimated_events.includes(event);
  const late = planned !== null && shown - planned >= LATE_AFTER_S;
  return (
    <time
      class={late ? "warning" : ""}
      data-forecast={actual === null}
      title={actual ? (estimated ? t("Estimated") : t("Actual")) : t("Forecast")}
    >
      {estimated && "≈"}
      {time.minutes(shown)}
    </time>
  );
}

/** The footnote that explains ≈. Given a table's calls, it shows only if one of them is estimated. */
export function EstimateNote({ calls }: { calls?: CallView[] }) {
  if (calls?.every(({ estimated }) => !estimated)) return null;
  return <p class="dim footnote">≈ {t("Estimated: worked out, not detected or reported.")}</p>;
}

/** A train's label on a chart: its number, and its delay or that it is awaited. */
export function labelOf({ number, delay, state, awaited }: TrainView): string {
  const late = state !== "finished" && delay >= LATE_AFTER_S;
  return shortened(number, 12) + (awaited ? ` ${t("awaited")}` : late ? ` +${Math.trunc(delay / 60)}` : "");
}
