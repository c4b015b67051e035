/** The search of the journal, and its print view. */

import type { SearchResults } from "@/api/schema";
import { useFetch } from "@/api/useFetch";
import { IconButton, Switch } from "@/controls/buttons";
import { EmptyState, Fetched } from "@/controls/status";
import { t } from "@/language/translate";
import { useDesk } from "@/state/desk";
import { type Query, withQuery } from "@/state/router";
import { ArchivedNote } from "./ArchivedNote";
import { EventTable, KINDS } from "./EventTable";
import { count } from "./format";
import {
  Downloads,
  ElementNames,
  Facts,
  Field,
  PrintButton,
  PrintHeader,
  periodFacts,
  Select,
  StationSelect,
  TimeField,
} from "./parts";
import { reviewLink, show } from "./query";

const PAGE = 100;
const MAX_PRINTED = 2000;

export function JournalView({ query }: { query: Query }) {
  const { from, to, station, element, train, user, kind, before, after } = query;
  const filters = { from, to, station, element, train, user, kind, axles: query.axles };
  return query.print ? (
    <PrintView filters={filters} />
  ) : (
    <Search filters={filters} page={{ before, after }} />
  );
}

/** The API's query for the filters. Counted axles outnumber all else, so they are left out by default. */
function asked(filters: Query): Query {
  return { ...filters, axles: String(Boolean(filters.axles) || filters.kind === "axle") };
}

function Search({ filters, page }: { filters: Query; page: Query }) {
  const { layout } = useDesk();
  const answer = useFetch<SearchResults>(
    useDesk().pathTo(withQuery("journal", { ...asked(filters), ...page, limit: PAGE })),
  );
  const field = (name: string) => ({
    value: filters[name],
    onChange: (value: string) => show({ view: "journal", ...filters, [name]: value }),
  });
  const isFiltered = Object.values(filters).some(Boolean);
  return (
    <>
      <search class="filters">
        <TimeField label={t("From")} {...field("from")} />
        <TimeField label={t("To")} {...field("to")} />
        <StationSelect stations={layout.stations} {...field("station")} />
        <Field label={t("Element")} list="journal-elements" size={10} {...field("element")} />
        <Field label={t("Train")} size={5} {...field("train")} />
        <Field label={t("User")} size={6} {...field("user")} />
        <Select
          label={t("Kind")}
          options={[["", t("All kinds")], ...Object.entries(KINDS)]}
          {...field("kind")}
        />
        <ElementNames id="journal-elements" station={filters.station} />
      </search>
      <div class="actions">
        {answer.value && <Pager found={answer.value} filters={filters} />}
        <button type="button" onClick={answer.reload}>
          {t("Refresh")}
        </button>
        <Switch
          label={t("Axles too")}
          on={Boolean(filters.axles)}
          onChange={(on) => field("axles").onChange(on ? "1" : "")}
        />
        {isFiltered && (
          <a class="button" href={reviewLink({ view: "journal" })}>
            {t("Clear filters")}
          </a>
        )}
        <span class="grow" />
        <Downloads path="journal/export" query={asked(filters)} />
        <a class="button" href={reviewLink({ view: "journal", ...filters, print: 1 })}>
          {t("Print view")}
        </a>
      </div>
      <ArchivedNote archived={answer.value?.archived} />
      <div class="scroller" key={withQuery("", page)}>
        <Fetched answer={answer}>
          {({ events }) => (events.length ? <EventTable events={events} /> : <NoEntries />)}
        </Fetched>
      </div>
    </>
  );
}

function Pager({ found: { total, newer, events }, filters }: { found: SearchResults; filters: Query }) {
  const turn = (page: object) => () => show({ view: "journal", ...filters, ...page });
  const last = newer + events.length;
  return (
    <div class="pager">
      <IconButton
        icon="previous"
        label={t("Newer entries")}
        disabled={!newer && (events.length > 0 || !total)}
        onClick={turn(newer > PAGE ? { after: events[0]?.seq } : {})}
      />
      <span role="status">
        {events.length
          ? t("Entries {newer}–{last} of {total}", {
              newer: count(newer + 1),
              last: count(last),
              total: count(total),
            })
          : t("No entries")}
      </span>
      <IconButton
        icon="next"
        label={t("Older entries")}
        disabled={!events.length || last >= total}
        onClick={turn({ before: events.at(-1)?.seq })}
      />
    </div>
  );
}

function NoEntries() {
  return (
    <EmptyState title={t("No entry meets all the filters")}>
      {t(
        "Widen the period, or take a filter away. An element goes by its full name, which begins with its station.",
      )}
    </EmptyState>
  );
}

function PrintView({ filters }: { filters: Query }) {
  const { nameOf } = useDesk();
  const answer = useFetch<SearchResults>(
    useDesk().pathTo(withQuery("journal", { ...asked(filters), limit: MAX_PRINTED })),
  );
  return (
    <>
      <div class="actions">
        <a class="button" href={reviewLink({ view: "journal", ...filters })}>
          {t("Back to the search")}
        </a>
        <span class="grow" />
        <PrintButton />
      </div>
      <div class="scroller">
        <Fetched answer={answer}>
          {({ total, events, archived }) => (
            <article class="sheet paper">
              <PrintHeader />
              <h1>{t("Extract from the journal")}</h1>
              <Facts
                facts={[
                  ...periodFacts(filters),
                  [t("Station"), filters.station && nameOf(filters.station)],
                  [t("Element"), filters.element],
                  [t("Train"), filters.train],
                  [t("User"), filters.user],
                  [t("Kind"), filters.kind && KINDS[filters.kind]],
                  [t("Counted axles"), asked(filters).axles === "true" ? t("Included") : t("Left out")],
                  [t("Entries"), count(total)],
                ]}
              />
              <ArchivedNote archived={archived} />
              {total > events.length && (
                <p class="warning">
                  {t("Only the newest {n} entries are here. Narrow the search, or export it.", {
                    n: count(events.length),
                  })}
                </p>
              )}
              {events.length ? <EventTable events={events.toReversed()} withStates /> : <NoEntries />}
            </article>
          )}
        </Fetched>
      </div>
    </>
  );
}
