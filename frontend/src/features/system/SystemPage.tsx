/** The System page: each component of the server, with its health. */

import type { ComponentChildren } from "preact";
import { api } from "@/api/client";
import type { SystemConsoles, SystemPart } from "@/api/schema";
import { useAction } from "@/api/useAction";
import { PageBar } from "@/controls/PageBar";
import { ErrorMessage, FetchStatus } from "@/controls/status";
import { t } from "@/language/translate";
import { useDesk } from "@/state/desk";
import type { Health } from "./format";
import { duration, figuresOf, nameOf, networkName, placeOf, stateOf } from "./format";
import { HealthIcon } from "./HealthIcon";
import { HealthSummary } from "./HealthSummary";
import { SystemHistory } from "./SystemHistory";
import { type Report, useSystem } from "./useSystem";

const BEHIND_AFTER_S = 2;

const GROUPS: { kinds: SystemPart["kind"][]; title: string; job: string; none?: string }[] = [
  { kinds: ["engine"], title: t("Engines"), job: t("Run the logic and write the journal") },
  {
    kinds: ["channel"],
    title: t("Channels"),
    job: t("Check the logic, two out of three"),
    none: t("This server runs without channels."),
  },
  {
    kinds: ["database", "redis"],
    title: t("Database and Redis"),
    job: t("Keep the record and carry messages"),
  },
  { kinds: ["web"], title: t("Web processes"), job: t("Serve the consoles and the API") },
  { kinds: ["worker"], title: t("Workers"), job: t("Do timed and slow work") },
  {
    kinds: ["link"],
    title: t("Field links"),
    job: t("Reach real equipment"),
    none: t("No real equipment is connected."),
  },
];

export function SystemPage() {
  const answer = useSystem();
  const report = answer.value;
  const { time } = useDesk();
  return (
    <section class="page-frame" aria-label={t("System")}>
      <PageBar title={t("System")} />
      {/* biome-ignore lint/a11y/noNoninteractiveTabindex: it scrolls, and may hold nothing else that takes the focus */}
      <div class="page-body system" tabIndex={0}>
        {report ? (
          <>
            <HealthSummary report={report} time={time} />
            <Parts report={report} />
            <SystemHistory />
            <ConsoleList report={report} />
          </>
        ) : (
          <FetchStatus answer={answer} />
        )}
      </div>
    </section>
  );
}

function Parts({ report }: { report: Report }) {
  return (
    <div class="system-groups">
      {GROUPS.map(({ kinds, title, job, none }) => {
        const parts = kinds.flatMap((kind) => report.parts.filter((part) => part.kind === kind));
        return (
          <Group key={title} title={title} job={job} none={parts.length ? undefined : none}>
            {parts.map((part, place) => (
              <PartRow key={`${part.name} ${part.process ?? place}`} part={part} />
            ))}
          </Group>
        );
      })}
    </div>
  );
}

function PartRow({ part }: { part: SystemPart }) {
  const { attempt, busy, error } = useAction();
  const forget = () => attempt(() => api(`system/processes/${part.process}`, { method: "DELETE" }));
  const name = part.kind === "engine" ? networkName(part.name) : nameOf(part);
  return (
    <Row
      health={part.health}
      name={name}
      state={stateOf(part)}
      facts={[...placeOf(part), ...figuresOf(part)]}
    >
      {part.spare && part.process && (
        <button type="button" disabled={busy} onClick={forget}>
          {t("It is gone for good")}
        </button>
      )}
      {error && <ErrorMessage message={error} />}
    </Row>
  );
}

function ConsoleList({ report }: { report: Report }) {
  const isKnown =
    !report.isStale && report.parts.every(({ kind, health }) => kind !== "redis" || health === "ok");
  const count = report.consoles.reduce((sum, each) => sum + each.count, 0);
  const rows = [...report.consoles].sort((a, b) => Number(isBehind(b)) - Number(isBehind(a)));
  const none = isKnown ? t("No console is connected.") : t("Which consoles are connected is unknown.");
  return (
    <Group
      title={t("Consoles")}
      job={isKnown ? t("Connected: {count}", { count }) : ""}
      none={isKnown && count ? undefined : none}
    >
      {rows.map((each) => (
        <Row
          key={`${each.network} ${each.user}`}
          {...consoleHealth(each, report.parts)}
          name={each.user ?? networkName(each.network)}
          facts={[
            ...(each.user ? [networkName(each.network)] : []),
            t("consoles: {consoles}", { consoles: each.count }),
          ]}
        />
      ))}
    </Group>
  );
}

function isBehind({ behind }: SystemConsoles): boolean {
  return behind > BEHIND_AFTER_S;
}

function consoleHealth(consoles: SystemConsoles, parts: SystemPart[]): { health: Health; state: string } {
  if (isBehind(consoles))
    return { health: "degraded", state: t("{length} behind", { length: duration(consoles.behind) }) };
  // With no active engine no message is queued for a console, and yet its state is old.
  const engines = parts.filter(({ kind, network }) => kind === "engine" && network === consoles.network);
  if (engines.length && !engines.some(({ state }) => state === "active"))
    return { health: "unknown", state: t("Not live") };
  return { health: "ok", state: t("Up to date") };
}

interface GroupProps {
  title: string;
  job: string;
  /** Said in place of the rows. */
  none?: string;
  children: ComponentChildren;
}

function Group({ title, job, none, children }: GroupProps) {
  return (
    <section class="box system-group" aria-label={title}>
      <header>
        <h2>{title}</h2>
        <span class="dim">{job}</span>
      </header>
      {none ? <p class="dim">{none}</p> : <ul>{children}</ul>}
    </section>
  );
}

interface RowProps {
  health: Health;
  name: string;
  state: string;
  facts: string[];
  children?: ComponentChildren;
}

function Row({ health, name, state, facts, children }: RowProps) {
  return (
    <li class="system-part" data-health={health}>
      <HealthIcon health={health} />
      <span class="name">{name}</span>
      <span class="state">{state}</span>
      <small class="dim">{facts.join(" · ")}</small>
      {children}
    </li>
  );
}
