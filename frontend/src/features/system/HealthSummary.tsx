/** The system's health in a sentence, and then each fault with what it means and what to do. */

import type { SystemPart } from "@/api/schema";
import { t, translate, translated } from "@/language/translate";
import { TimeFormat } from "@/state/time";
import { duration, nameOf, stateOf } from "./format";
import { HealthIcon } from "./HealthIcon";
import { type Report, useSystem } from "./useSystem";
import "./system.css";

const HEADLINES = {
  ok: t("Everything is working"),
  degraded: t("Work goes on, but a part needs attention"),
  failed: t("A failure is stopping work"),
};

interface Props {
  report: Report;
  time: TimeFormat;
}

export function HealthSummary({ report, time }: Props) {
  const faults = byMeaning(report.parts);
  const isUnknown = report.isStale || (report.health !== "ok" && !faults.length);
  const health = isUnknown ? "unknown" : report.health;
  const at = time.seconds(report.at);
  return (
    <section class="box health-summary" data-health={health} aria-label={t("Summary")}>
      <header>
        <HealthIcon health={health} />
        <h2 class="grow" aria-live="polite">
          {isUnknown ? t("The system's health is unknown") : HEADLINES[report.health]}
        </h2>
        <span class="dim">
          {report.isStale
            ? t("No answer from the server since {at}. Trying again…", { at })
            : t("Checked at {at}, real time", { at })}
        </span>
      </header>
      {faults.map((parts) => (
        <Cause key={parts[0]?.meaning} parts={parts} report={report} time={time} />
      ))}
    </section>
  );
}

/** The health summary for a console that cannot even load, as when the database is down. */
export function HealthFallback() {
  const report = useSystem().value;
  if (!report || report.isStale || report.health === "ok") return null;
  return (
    <HealthSummary report={report} time={new TimeFormat(Intl.DateTimeFormat().resolvedOptions().timeZone)} />
  );
}

function Cause({ parts, report, time }: Props & { parts: SystemPart[] }) {
  // The last digit would flicker with the time that each answer takes.
  const since = (lasted: number) => time.minutes(report.at - lasted);
  return (
    <div class="system-cause">
      <ul>
        {parts.map((part, place) => (
          <li key={place}>
            <h3>{nameOf(part)}</h3>
            <p>
              <strong data-health={part.health}>{stateOf(part)}</strong>
              {part.lasted !== null && (
                <span class="dim">
                  {" · "}
                  {t("since {time} ({length})", { time: since(part.lasted), length: duration(part.lasted) })}
                </span>
              )}
            </p>
            {part.detail && <p class="dim">{translated(part, "detail")}</p>}
          </li>
        ))}
      </ul>
      <dl>
        <dt>{t("What it means")}</dt>
        <dd>{translate(parts[0]?.meaning)}</dd>
      </dl>
      <dl>
        <dt>{t("What to do")}</dt>
        <dd>{translate(parts[0]?.advice)}</dd>
      </dl>
    </div>
  );
}

/** Groups faulty parts by what their fault means. What stops work comes first. */
function byMeaning(parts: SystemPart[]): SystemPart[][] {
  const groups = new Map<string, SystemPart[]>();
  for (const level of ["failed", "degraded"])
    for (const part of parts.filter(({ effect }) => effect === level))
      groups.set(part.meaning, [...(groups.get(part.meaning) ?? []), part]);
  // When the database fails, the engines only fail with it.
  return [...groups.values()].map((group) => {
    const database = group.filter(({ kind }) => kind === "database");
    return database.length ? database : group;
  });
}
