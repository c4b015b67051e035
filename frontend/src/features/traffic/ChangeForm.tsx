/** The form for a dispatcher's own change to one train, which is previewed before it is made. */

import { useState } from "preact/hooks";
import type { CallView, TrainView } from "@/api/schema";
import { Choice } from "@/controls/buttons";
import { Select } from "@/controls/Select";
import type { Change } from "@/features/advice/requests";
import { localName } from "@/features/diagram/text";
import { t } from "@/language/translate";
import { useDesk } from "@/state/desk";
import { callsAhead, trackOf } from "./calls";

const KINDS: [Kind, string][] = [
  ["hold", t("Hold")],
  ["meet", t("Cross or overtake")],
  ["track", t("Track")],
];
const MAX_MINUTES = 240;
/** Trains further apart than this at a station are not offered as meeting there. */
const NEAR_S = 3600;

type Kind = "hold" | "meet" | "track";

interface Props {
  train: TrainView;
  trains: TrainView[];
  /** Null when the form is changed, so that no preview outlives what it was of. */
  onTry: (change: Change | null) => void;
}

export function ChangeForm({ train, trains, onTry }: Props) {
  const { layout, connection } = useDesk();
  const [fields, setFields] = useState({ kind: "hold", station: "", minutes: "5", other: "", track: "" });
  const kind = fields.kind as Kind;
  const set = (change: Partial<typeof fields>) => {
    setFields({ ...fields, ...change });
    onTry(null);
  };

  const calls = callsAhead(train).filter(
    (call) =>
      (kind === "hold" || call.station in layout.platforms) &&
      (kind === "track" ? call.actual_arrival === null : call.departure !== null),
  );
  const call = calls.find(({ station }) => station === fields.station) ?? calls[0];
  const others = call ? trainsNear(call, train, trains) : [];
  const other = others.find((number) => number === fields.other) ?? others[0];
  const tracks = call ? (layout.platforms[call.station] ?? []).filter((each) => each !== trackOf(call)) : [];
  const track = tracks.find((each) => each === fields.track) ?? tracks[0];

  function change(): Change | undefined {
    if (!call) return undefined;
    const common = { train: train.number, station: call.station };
    if (kind === "meet") return other ? { kind, ...common, other } : undefined;
    if (kind === "track") return track ? { kind, ...common, track } : undefined;
    return {
      kind,
      ...common,
      until: Math.max(leaves(call), connection.now.peek()) + Number(fields.minutes) * 60,
    };
  }

  return (
    <form
      class="fields change"
      aria-label={t("Try a change")}
      onSubmit={(event) => {
        event.preventDefault();
        onTry(change() ?? null);
      }}
    >
      <Choice label={t("Change")} options={KINDS} value={kind} onChange={(kind) => set({ kind })} />
      <div>
        <Select label={t("At")} value={call?.station} onChange={(station) => set({ station })}>
          {calls.map(({ station, name }) => [station, name])}
        </Select>
        {kind === "hold" && (
          <label>
            <span class="dim">{t("Minutes")}</span>
            <input
              type="number"
              required
              min={1}
              max={MAX_MINUTES}
              value={fields.minutes}
              onInput={({ currentTarget }) => set({ minutes: currentTarget.value })}
            />
          </label>
        )}
        {kind === "meet" && (
          <Select label={t("With")} value={other} onChange={(other) => set({ other })}>
            {others.map((number) => [number, number])}
          </Select>
        )}
        {kind === "track" && (
          <Select label={t("To track")} value={track} onChange={(track) => set({ track })}>
            {tracks.map((each) => [each, localName(each)])}
          </Select>
        )}
        <button type="submit" disabled={!change()}>
          {t("Preview")}
        </button>
      </div>
    </form>
  );
}

function leaves(call: CallView): number {
  return call.forecast_departure ?? call.departure ?? call.forecast_arrival ?? call.arrival ?? 0;
}

/** The numbers of the other trains that have yet to pass that station, the nearest in time first. */
function trainsNear(call: CallView, train: TrainView, trains: TrainView[]): string[] {
  const gaps = trains.flatMap((other) => {
    const there = other !== train && callsAhead(other).find(({ station }) => station === call.station);
    return there ? [{ number: other.number, gap: Math.abs(leaves(there) - leaves(call)) }] : [];
  });
  return gaps
    .filter(({ gap }) => gap <= NEAR_S)
    .sort((a, b) => a.gap - b.gap)
    .map(({ number }) => number);
}
