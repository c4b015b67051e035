/** A timetable's trains in the order of their first times, each of which opens to show its calls. */

import { Fragment } from "preact";
import { useMemo, useState } from "preact/hooks";
import type { Layout, MatchedTrain, ReportedCall } from "@/api/schema";
import { Empty } from "@/controls/buttons";
import { EmptyState } from "@/controls/status";
import { t, tn, translated } from "@/language/translate";
import { plain } from "@/state/names";
import { clockText, trainsText } from "./counts";
import { placeNamer } from "./places";

const MAX_ROWS = 300;
const DAY = 86_400;

export function TrainTable({
  title,
  trains,
  layout,
}: {
  title: string;
  trains: MatchedTrain[];
  layout: Layout;
}) {
  const [search, setSearch] = useState("");
  const [open, setOpen] = useState<MatchedTrain | null>(null);
  const nameOf = useMemo(() => placeNamer(layout), [layout]);
  const rows = useMemo(
    () =>
      trains
        .map((train) => ({
          train,
          start:
            (train.calls.map((call) => call.departure ?? call.arrival).find((at) => at !== null) ?? 0) % DAY,
          text: plain(
            [train.train, train.category, ...train.calls.map(({ station }) => nameOf(station))].join(" "),
          ),
        }))
        .sort((one, other) => one.start - other.start),
    [trains, nameOf],
  );
  if (!trains.length) return <EmptyState title={t("This network has no timetable.")} />;
  const found = rows.filter(({ text }) => text.includes(plain(search.trim())));

  return (
    <section class="trains" aria-label={title}>
      <header>
        <h2>
          {title} <span class="dim">{trainsText(trains.length)}</span>
        </h2>
        <input
          type="search"
          aria-label={t("Find a train")}
          placeholder={t("Find a train or a place")}
          value={search}
          onInput={(event) => setSearch(event.currentTarget.value)}
        />
      </header>
      <table class="listing">
        <thead>
          <tr>
            {[
              t("Train"),
              t("Category"),
              t("From"),
              t("Departs"),
              t("To"),
              t("Arrives"),
              t("Runs"),
              t("Continues as"),
            ].map((heading) => (
              <th key={heading}>{heading}</th>
            ))}
          </tr>
        </thead>
        <tbody>
          {found.slice(0, MAX_ROWS).map(({ train }) => {
            const [first, last] = [train.calls[0], train.calls.at(-1)];
            return (
              <Fragment key={`${train.train} ${train.runs}`}>
                <tr>
                  <th scope="row">
                    <button
                      type="button"
                      class="link"
                      aria-expanded={open === train}
                      onClick={() => setOpen(open === train ? null : train)}
                    >
                      {train.train}
                    </button>
                  </th>
                  <td class="dim">{train.category}</td>
                  {/* An origin or a destination that the network does not know has no call, and so no time. */}
                  <td>{train.origin}</td>
                  <td>{first?.arrival === null && <Time seconds={first.departure} />}</td>
                  <td>{train.destination}</td>
                  <td>{last?.departure === null && <Time seconds={last.arrival} />}</td>
                  <td class="dim">{translated(train, "runs")}</td>
                  <td>{train.continues}</td>
                </tr>
                {open === train && (
                  <tr class="calls">
                    <td colSpan={8}>
                      <Calls calls={train.calls} nameOf={nameOf} />
                    </td>
                  </tr>
                )}
              </Fragment>
            );
          })}
        </tbody>
      </table>
      {!found.length && <Empty>{t("No train matches.")}</Empty>}
      {found.length > MAX_ROWS && (
        <Empty>
          {tn(
            "{count} more train: search to find it.",
            "{count} more trains: search to find them.",
            found.length - MAX_ROWS,
          )}
        </Empty>
      )}
    </section>
  );
}

function Calls({ calls, nameOf }: { calls: ReportedCall[]; nameOf: (place: string) => string }) {
  return (
    <ol>
      {calls.map(({ station, arrival, departure, track }, index) => (
        <li key={index}>
          <b>{nameOf(station)}</b>
          <span>
            {arrival !== departure && <Time seconds={arrival} />}
            {arrival !== departure && arrival !== null && departure !== null && " – "}
            <Time seconds={departure} />
          </span>
          {track && <span class="dim">{t("track {track}", { track: track.slice(station.length + 1) })}</span>}
        </li>
      ))}
    </ol>
  );
}

function Time({ seconds }: { seconds: number | null }) {
  if (seconds === null) return null;
  const days = Math.floor(seconds / DAY);
  return (
    <>
      {clockText(seconds)}
      {days > 0 && <sup title={t("Days after its service date")}>+{days}</sup>}
    </>
  );
}
