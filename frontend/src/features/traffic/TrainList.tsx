/** The trains that run, are due or have just finished, with their delays and what they wait for. */

import type { TrainView } from "@/api/schema";
import { Switch } from "@/controls/buttons";
import { EmptyState } from "@/controls/status";
import { decide } from "@/features/advice/requests";
import { t, translated } from "@/language/translate";
import { useDesk } from "@/state/desk";
import { plain } from "@/state/names";
import { callsAhead, finalDelay, statusOf, timeOf } from "./calls";
import { CallTime, Delay, EarlyEnd, Punctuality, TrainButton } from "./format";
import { ProposedNumber } from "./ProposedNumber";
import type { Traffic } from "./useTraffic";
import { changeView } from "./view";

const STATES = {
  awaited: t("Awaited"),
  running: t("Running"),
  due: t("Due"),
  cancelled: t("Cancelled"),
  finished: t("Finished"),
};
const HEADINGS = [
  t("Train"),
  t("Journey"),
  t("Next"),
  t("Delay"),
  t("At its end"),
  t("Waiting for"),
  t("Auto routes"),
];
const MAX_ROWS = 200;

export function TrainList({
  traffic,
  chosen,
  search,
}: {
  traffic: Traffic;
  chosen: string[];
  search: string;
}) {
  const begins = (train: TrainView) => timeOf(train.calls[0]) ?? 0;
  const trains = traffic.trains
    .filter(({ number, category, origin, destination }) =>
      plain(`${number} ${category} ${origin} ${destination}`).includes(plain(search.trim())),
    )
    .sort((a, b) => begins(a) - begins(b));
  if (!trains.length && traffic.loaded) {
    return (
      <EmptyState
        title={
          search
            ? t("No train matches “{sought}”.", { sought: search })
            : t("No trains are running or due in the next hours.")
        }
      />
    );
  }
  return (
    <div class="scrolling">
      <table class="listing cards train-list" aria-label={t("Trains")}>
        <thead>
          <tr>
            {HEADINGS.map((heading) => (
              <th key={heading}>{heading}</th>
            ))}
          </tr>
        </thead>
        {Object.entries(STATES).map(([state, title]) => {
          const group = trains.filter((train) => statusOf(train) === state);
          if (state === "finished") group.reverse();
          return group.length === 0 ? null : (
            <tbody key={state}>
              <tr>
                <th colSpan={HEADINGS.length} scope="rowgroup" class="eyebrow">
                  {title} · {group.length > MAX_ROWS && `${t("the first {n} of", { n: MAX_ROWS })} `}
                  {group.length}
                </th>
              </tr>
              {group.slice(0, MAX_ROWS).map((train) => (
                <Row key={train.key} train={train} isChosen={chosen.includes(train.key)} />
              ))}
            </tbody>
          );
        })}
      </table>
    </div>
  );
}

function Row({ train, isChosen }: { train: TrainView; isChosen: boolean }) {
  const [next] = callsAhead(train).filter((call, index, all) => call.stops || index === all.length - 1);
  const choose = ({ target }: Event) =>
    (target as Element).closest("button") || changeView({ train: train.key });
  const hasFinalDelay = train.state === "finished" || train.calls.some((call) => call.forecast_arrival);
  return (
    <tr aria-current={isChosen} data-cancelled={train.cancelled} onClick={choose}>
      <td>
        <TrainButton train={train} /> <span class="dim category">{train.category}</span>
      </td>
      <td class="wide">
        {train.origin} → {train.destination} <EarlyEnd train={train} />
      </td>
      <td class="wide" data-label={t("Next")}>
        {next && <Next call={next} />}
      </td>
      <td>
        <Punctuality train={train} />
      </td>
      <td data-label={t("At its end")}>
        {hasFinalDelay && !train.cancelled && <Delay seconds={finalDelay(train)} />}
      </td>
      <td class="wide">
        {train.proposed_at ? <ProposedNumber train={train} /> : translated(train, "waiting_for")}
      </td>
      <td>
        <RouteSwitch train={train} label={t("Automatic routes for {number}", { number: train.number })} />
      </td>
    </tr>
  );
}

function Next({ call }: { call: TrainView["calls"][number] }) {
  const { time } = useDesk();
  const leaves = call.departure !== null && (call.arrival === null || call.actual_arrival !== null);
  const event = leaves ? "departure" : "arrival";
  const planned = call[event];
  return (
    <>
      {(call[`actual_${event}`] ?? call[`forecast_${event}`]) ? (
        <CallTime call={call} event={event} />
      ) : (
        <time class="dim">{planned && time.minutes(planned)}</time>
      )}{" "}
      {leaves && `${t("leaves")} `}
      {call.name}
    </>
  );
}

/** A train's switch for automatic routes. The server takes a number to mean the running train, or the next. */
export function RouteSwitch({ train, label }: { train: TrainView; label: string }) {
  const desk = useDesk();
  if (train.state === "finished") return null;
  const change = (on: boolean) =>
    decide(
      desk,
      on
        ? t("automatic routes on for {number}", { number: train.number })
        : t("automatic routes off for {number}", { number: train.number }),
      {
        kind: "ars",
        train: train.number,
        on,
      },
    );
  const isMeant = (desk.store.trains.value[train.number] ?? train).key === train.key;
  return <Switch label={label} on={train.ars} disabled={!desk.mayWorkAll || !isMeant} onChange={change} />;
}
