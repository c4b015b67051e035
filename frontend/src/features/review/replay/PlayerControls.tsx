/** The replay's controls: play and pause, steps, speed, and the time slider. */

import { scaleUtc } from "d3-scale";
import { useEffect, useRef, useState } from "preact/hooks";
import type { Incidents } from "@/api/schema";
import { useFetch } from "@/api/useFetch";
import { Choice, IconButton } from "@/controls/buttons";
import { t } from "@/language/translate";
import { useDesk } from "@/state/desk";
import { withQuery } from "@/state/router";
import { dayOf, stamp } from "../format";
import { titleOf } from "../incidents/causes";
import { Select, StationSelect, TimeField } from "../parts";
import type { Player } from "./player";

const SPEEDS = ["0.5", "1", "5", "20", "60", "300"];
const SPANS = {
  600: t("10 minutes"),
  3600: t("1 hour"),
  28800: t("8 hours"),
  86400: t("1 day"),
  Infinity: t("Everything"),
};
const DAY = 86_400;
const TICKS = 8;

export function PlayerControls({ player }: { player: Player }) {
  const [span, setSpan] = useState("3600");
  const isPlaying = player.isPlaying.value;
  useEffect(() => listenToKeys(player), [player]);
  return (
    <footer class="player-controls">
      <Slider key={span} player={player} span={Number(span)} />
      <div class="filters">
        <div class="keys">
          <IconButton icon="previous" label={t("Previous event")} onClick={() => player.step("previous")} />
          <IconButton
            icon={isPlaying ? "pause" : "play"}
            label={isPlaying ? t("Pause") : t("Play")}
            onClick={() => toggle(player)}
          />
          <IconButton icon="next" label={t("Next event")} onClick={() => player.step("next")} />
        </div>
        <Choice
          label={t("Speed")}
          options={SPEEDS.map((speed) => [speed, `${speed}×`])}
          value={String(player.speed.value)}
          onChange={(speed) => (player.speed.value = Number(speed))}
        />
        <span class="grow" />
        <StationSelect
          stations={player.layout.value?.stations ?? []}
          value={player.station.value ?? ""}
          onChange={(station) => player.showStation(station)}
        />
        <Select label={t("Slider covers")} options={Object.entries(SPANS)} value={span} onChange={setSpan} />
        <GoTo player={player} />
      </div>
    </footer>
  );
}

function GoTo({ player }: { player: Player }) {
  const { timezone } = useDesk().layout;
  // It stands still while the replay plays, or nobody could type in it.
  const shown = useRef(player.now.peek());
  if (!player.isPlaying.value) shown.current = player.now.value;
  return (
    <TimeField
      label={t("Go to")}
      value={stamp(shown.current, timezone)}
      onChange={(time) => time && player.seek(time)}
    />
  );
}

function Slider({ player, span }: { player: Player; span: number }) {
  const { time, layout } = useDesk();
  const [dragged, setDragged] = useState<number | null>(null);
  const [now, start, end] = [player.now.value, player.start.value, player.end.value];
  // The window moves on only once the moment has come to its edge, and never under the pointer.
  const begins = useRef(Number.NaN);
  if (dragged === null && !(begins.current + 1 < now && now < begins.current + span - 1))
    begins.current = now - span / 2;
  const from = Math.floor(Math.max(start, Math.min(begins.current, end - span)));
  const to = Math.max(Math.ceil(Math.min(end, from + span)), from + 1);
  begins.current = from;
  const place = (moment: number) => ({ left: `${(100 * (moment - from)) / (to - from)}%` });
  const label = (moment: number) =>
    to - from > 3 * DAY
      ? dayOf(moment, layout.timezone)
      : to - from > 600
        ? time.minutes(moment)
        : time.seconds(moment);
  const ticks = scaleUtc([from * 1000, to * 1000], [0, 1]).ticks(Math.min(TICKS, to - from));
  return (
    <div class="slider">
      <input
        type="range"
        aria-label={t("Time")}
        aria-valuetext={time.seconds(now)}
        min={from}
        max={to}
        value={dragged ?? now}
        onInput={({ currentTarget }) => {
          setDragged(currentTarget.valueAsNumber);
          player.seek(currentTarget.valueAsNumber);
        }}
        onChange={() => player.settled().then(() => setDragged(null))}
      />
      <div class="scale">
        {ticks.map((tick) => (
          <time key={+tick} style={place(+tick / 1000)}>
            {label(+tick / 1000)}
          </time>
        ))}
        <IncidentMarks player={player} from={from} to={to} place={place} />
      </div>
    </div>
  );
}

interface MarksProps {
  player: Player;
  from: number;
  to: number;
  place: (moment: number) => { left: string };
}

function IncidentMarks({ player, from, to, place }: MarksProps) {
  const found =
    useFetch<Incidents>(useDesk().pathTo(withQuery("incidents", { from, to: to + 1 }))).value?.incidents ??
    [];
  return (
    <>
      {found
        .filter(({ time }) => from <= time && time <= to)
        .map(({ number, title, seq, time, cause }) => (
          <button
            type="button"
            key={number}
            class="mark"
            data-cause={cause}
            style={place(time)}
            title={t("Incident {number}: {title}", { number, title: titleOf({ cause, title }) })}
            onClick={() => player.jump({ seq })}
          />
        ))}
    </>
  );
}

function toggle(player: Player): void {
  if (player.isPlaying.peek()) player.pause();
  else player.play();
}

/** Returns a cleanup function. */
function listenToKeys(player: Player): () => void {
  const onKeyDown = (event: KeyboardEvent) => {
    const target = event.target as Element;
    if (event.ctrlKey || event.metaKey || event.altKey || target.matches("input:not([type=range]), select"))
      return;
    if (event.key === ",") player.step("previous");
    else if (event.key === ".") player.step("next");
    else if (event.key === " " && !target.matches("button")) toggle(player);
    else return;
    event.preventDefault();
  };
  addEventListener("keydown", onKeyDown);
  return () => removeEventListener("keydown", onKeyDown);
}
