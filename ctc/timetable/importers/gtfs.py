"""Makes trains of the trips in a GTFS feed that touch the area."""

from collections import Counter, defaultdict
from collections.abc import Iterator
from datetime import date, datetime
from itertools import pairwise
from typing import Final
from zoneinfo import ZoneInfo, ZoneInfoNotFoundError

from msgspec.structs import replace

from ctc.timetable.importers.archives import Files
from ctc.timetable.importers.calendars import share_a_day
from ctc.timetable.importers.cells import after
from ctc.timetable.importers.drafts import DraftCall, DraftTrain, TimetableDraft
from ctc.timetable.importers.feed import WEEKDAYS, GtfsFeed, GtfsRow
from ctc.timetable.importers.limits import MAX_ROWS, MAX_TRAINS, refuse_more_than
from ctc.timetable.importers.places import AmbiguousPlace, PlaceIndex
from ctc.timetable.importers.spelling import quoted, tidy
from ctc.timetable.model import Calendar, Train, clock_time
from interlocking.phrases import N_, tr
from stations.errors import BadInput

# Basic and extended route types: tram, metro, rail, cable tram, funicular and monorail.
_ON_RAILS: Final = frozenset(
    map(str, (0, 1, 2, 5, 7, 12, *range(100, 200), *range(300, 700), *range(900, 1000)))
)


def read_feed(files: Files, places: PlaceIndex) -> TimetableDraft:
    return _FeedReader(GtfsFeed(files), places).read()


class _FeedReader:
    def __init__(self, feed: GtfsFeed, places: PlaceIndex) -> None:
        self.feed, self.places = feed, places
        self.draft = TimetableDraft(feed.name, "gtfs")
        self.stops = self._stops()
        self.calendars = self._calendars()
        self.routes = defaultdict(GtfsRow, {route["route_id"]: route for route in feed.records("routes.txt")})
        self._numbered: dict[str, list[Calendar]] = defaultdict(list)
        self._copies: Counter[str] = Counter()
        self._calls = 0

    def read(self) -> TimetableDraft:
        self._check_timezone()
        trips = {trip["trip_id"]: trip for trip in self.feed.records("trips.txt")}
        stop_times = self._stop_times()
        for name in sorted(stop_times.keys() - trips.keys()):
            with self.feed.checking(stop_times[name][0]):
                raise ValueError(tr("trip {name} is not in trips.txt", quoted(name)))
        periods = defaultdict(list)
        for period in self.feed.records("frequencies.txt"):
            periods[period["trip_id"]].append(period)
        # Buses that replace or feed the trains are left out, unless the feed has nothing else here.
        has_trains = any(self._is_on_rails(trips[name]) for name in stop_times if name in trips)
        blocks: dict[tuple[str, str], list[DraftTrain]] = defaultdict(list)
        for name, trip in trips.items():
            number = tidy(trip["trip_short_name"] or name)
            calendar = self.calendars.get(trip["service_id"])
            if name not in stop_times:
                self.draft.skipped.append((number, tr("it calls at no place of this network")))
            elif has_trains and not self._is_on_rails(trip):
                self.draft.skipped.append((number, tr("its route is not a railway's")))
            elif not calendar or not (calendar.days or calendar.added):
                self.draft.skipped.append(
                    (number, tr("service {service} has no days", quoted(trip["service_id"])))
                )
            elif calls := self._calls_of(stop_times[name]):
                route = self.routes[trip["route_id"]]
                category = tidy(route["route_short_name"] or route["route_long_name"])
                train = Train(number, (), category, calendar=calendar, elapsed=True)
                if name in periods:
                    self._add_repeated(train, calls, periods[name])
                else:
                    blocks[trip["block_id"], trip["service_id"]].append(self._add(train, calls))
        self.feed.problems.raise_any()
        for (block, _), trains in blocks.items():
            if block:
                self._link(trains)
        return self.draft

    def _stops(self) -> dict[str, DraftCall]:
        """A call at each stop, with its times yet to be filled in."""
        records = {stop["stop_id"]: stop for stop in self.feed.records("stops.txt")}
        stops = {}
        for key, stop in records.items():
            parent = records.get(stop["parent_station"], GtfsRow())
            name = tidy(parent["stop_name"] or stop["stop_name"] or key)
            others = (stop["stop_name"], key, stop["stop_code"], stop["parent_station"], parent["stop_code"])
            stops[key] = DraftCall(name, 0, 0, tidy(stop["platform_code"]), tuple(filter(None, others)))
        return stops

    def _calendars(self) -> dict[str, Calendar]:
        calendars = {}
        for row in self.feed.records("calendar.txt"):
            with self.feed.checking(row):
                days = tuple(day for day, name in enumerate(WEEKDAYS, 1) if row.number(name, 0, 1))
                calendars[row["service_id"]] = Calendar(days, row.date("start_date"), row.date("end_date"))
        exceptions: dict[str, dict[date, int]] = defaultdict(dict)
        for row in self.feed.records("calendar_dates.txt"):
            with self.feed.checking(row):
                exceptions[row["service_id"]][row.date("date")] = row.number("exception_type", 1, 2)
        for service, dates in exceptions.items():
            added, removed = (tuple(sorted(day for day in dates if dates[day] == kind)) for kind in (1, 2))
            regular = calendars.get(service, Calendar(days=()))
            calendars[service] = replace(regular, added=added, removed=removed)
        return calendars

    def _stop_times(self) -> dict[str, list[GtfsRow]]:
        """The stop times of the trips in the area. Two passes keep a whole country's feed out of memory."""
        known = {key for key, stop in self.stops.items() if self._is_known(stop)}
        if not known:
            names = ", ".join(list(dict.fromkeys(quoted(stop.name) for stop in self.stops.values()))[:5])
            advice = tr("give the stations the feed's names or ids as `aliases`")
            raise BadInput(
                tr("none of its stops ({names}…) is in the network; {advice}", names, advice), self.feed.name
            )
        touching = {row["trip_id"] for row in self.feed.records("stop_times.txt") if row["stop_id"] in known}
        found = defaultdict(list)
        rows = (row for row in self.feed.records("stop_times.txt") if row["trip_id"] in touching)
        for number, row in enumerate(rows, 1):
            refuse_more_than(MAX_ROWS, number, N_("calls"), self.feed.name)
            found[row["trip_id"]].append(row)
        return found

    def _is_known(self, stop: DraftCall) -> bool:
        try:
            return self.places.find((stop.name, *stop.other_names)) is not None
        except AmbiguousPlace:
            return True  # matching reports it, if a train calls there

    def _is_on_rails(self, trip: GtfsRow) -> bool:
        return (self.routes[trip["route_id"]]["route_type"] or "2") in _ON_RAILS

    def _calls_of(self, rows: list[GtfsRow]) -> list[DraftCall]:
        """A trip's calls, or none if a row is at fault."""
        ordered = []
        for row in rows:
            with self.feed.checking(row):
                if row["stop_id"] not in self.stops:
                    raise ValueError(f"stop {quoted(row['stop_id'])} is not in stops.txt")
                times = [row.time(column) for column in ("arrival_time", "departure_time") if row[column]]
                ordered.append((row.number("stop_sequence"), times, row))
        if len(ordered) < len(rows):
            return []
        ordered.sort(key=lambda entry: entry[0])
        last = 0
        for index, (_, times, row) in enumerate(ordered):
            with self.feed.checking(row):
                if not times and index in (0, len(ordered) - 1):
                    raise ValueError(tr("a trip's first and last stops must have a time"))
                for place, time in enumerate(times):
                    # Some feeds wrap at midnight, though the specification forbids it.
                    last = times[place] = after(last, time)
                continue
            return []
        timed = [index for index, (_, times, _) in enumerate(ordered) if times]
        for here, there in pairwise(timed):
            start, end = ordered[here][1][-1], ordered[there][1][0]
            for index in range(here + 1, there):
                ordered[index][1].append(start + (end - start) * (index - here) // (there - here))
        return [
            replace(
                self.stops[row["stop_id"]],
                arrival=times[0],
                departure=times[-1],
                stops=not row["pickup_type"] == row["drop_off_type"] == "1",
            )
            for _, times, row in ordered
        ]

    def _add_repeated(self, train: Train, calls: list[DraftCall], periods: list[GtfsRow]) -> None:
        for start in self._departures(periods):
            shift = start - calls[0].departure
            shifted = [replace(c, arrival=c.arrival + shift, departure=c.departure + shift) for c in calls]
            number = f"{train.number}-{clock_time(start).replace(':', '')}"
            self._add(replace(train, number=number), shifted)

    def _departures(self, periods: list[GtfsRow]) -> Iterator[int]:
        for period in periods:
            starts = range(0)
            with self.feed.checking(period):
                headway = period.number("headway_secs", least=1)
                starts = range(period.time("start_time"), period.time("end_time"), headway)
            yield from starts

    def _add(self, train: Train, calls: list[DraftCall]) -> DraftTrain:
        """Adds a train under a number that is its own on its days, since feeds reuse short names."""
        number = train.number
        while any(share_a_day(train.calendar, other) for other in self._numbered[number]):
            self._copies[train.number] += 1
            number = f"{train.number}-{self._copies[train.number] + 1}"
        self._numbered[number].append(train.calendar)
        self.draft.trains.append(DraftTrain(replace(train, number=number), calls))
        self._calls += len(calls)
        refuse_more_than(MAX_TRAINS, len(self.draft.trains), N_("trains"), self.feed.name)
        refuse_more_than(MAX_ROWS, self._calls, N_("calls"), self.feed.name)
        return self.draft.trains[-1]

    def _link(self, block: list[DraftTrain]) -> None:
        """Makes each trip of a block continue as the next, since one vehicle works them."""
        block.sort(key=lambda trip: trip.calls[0].departure)
        for trip, following in pairwise(block):
            end, start = trip.calls[-1], following.calls[0]
            if end.name == start.name and end.arrival <= start.departure:
                trip.train = replace(trip.train, continues=following.train.number)

    def _check_timezone(self) -> None:
        ours = self.places.network.timezone
        theirs = next((agency["agency_timezone"] for agency in self.feed.records("agency.txt")), "") or ours
        year = max(
            (calendar.last.year for calendar in self.calendars.values() if calendar.last), default=2026
        )
        try:
            offsets = [
                [datetime(year, month, 15, tzinfo=ZoneInfo(zone)).utcoffset() for month in (1, 7)]
                for zone in (ours, theirs)
            ]
            if offsets[0] == offsets[1]:
                return
        except (ZoneInfoNotFoundError, ValueError, OSError):
            pass
        self.draft.warnings.append(
            tr(
                "The feed's time zone is {theirs}, but its times were taken as the network's, in {ours}.",
                quoted(theirs),
                ours,
            )
        )
