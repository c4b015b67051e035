/** The system's history: takeovers, starts, outages, and the times for which parts had failed. */

import { useState } from "preact/hooks";
import type { SystemHistory as History, SystemEventView } from "@/api/schema";
import { useFetch } from "@/api/useFetch";
import { FetchStatus } from "@/controls/status";
import { t, translated } from "@/language/translate";
import { useDesk } from "@/state/desk";
import { duration, type Health, nameOf, placeOf, stateOf } from "./format";
import { HealthIcon } from "./HealthIcon";

const REFRESH_MS = 2000;
const LENGTHS = [10, 100, 1000];

/** Any other event is a failure. */
const HEALTH: Record<string, Health> = {
  started: "ok",
  "took-over": "degraded",
  restarted: "degraded",
  restored: "degraded",
  "nearly-full": "degraded",
};

export function SystemHistory() {
  const [step, setStep] = useState(0);
  const answer = useFetch<History>(`system/history?limit=${LENGTHS[step]}`, { refreshMs: REFRESH_MS });
  const { events, more } = answer.value ?? {};
  return (
    <section class="box system-group system-history" aria-label={t("system|History")}>
      <header>
        <h2>{t("system|History")}</h2>
        <span class="dim">{t("Takeovers, restarts, outages and faults, in real time")}</span>
      </header>
      <FetchStatus answer={answer} />
      {events?.length === 0 && <p class="dim">{t("Nothing has happened yet.")}</p>}
      <ol>
        {events?.map((event) => (
          <Line key={event.id} event={event} />
        ))}
      </ol>
      {more && step < LENGTHS.length - 1 && (
        <button type="button" onClick={() => setStep(step + 1)}>
          {t("Show earlier events")}
        </button>
      )}
    </section>
  );
}

function Line({ event }: { event: SystemEventView }) {
  const { time } = useDesk();
  const began = Date.parse(event.time) / 1000;
  const health = HEALTH[event.state] ?? "failed";
  return (
    <li data-health={health} data-lasts={event.lasted === null}>
      <HealthIcon health={health} />
      <time dateTime={event.time}>{`${time.day(began)} ${time.seconds(began)}`}</time>
      <span class="name">{nameOf(event)}</span>
      <span>
        <span class="state">{stateOf(event)}</span>
        {event.lasted !== 0 && <span class="dim">{` · ${lengthOf(event.lasted)}`}</span>}
      </span>
      <small class="dim">
        {[...placeOf(event), event.detail && translated(event, "detail")].filter(Boolean).join(" · ")}
      </small>
    </li>
  );
}

function lengthOf(lasted: number | null): string {
  if (lasted === null) return t("goes on");
  return lasted < 1 ? "< 1 s" : duration(lasted);
}
