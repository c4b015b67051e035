"""A train's way through the area, place by place, worked out from its calls."""

from collections.abc import Iterator, Sequence
from datetime import date
from itertools import accumulate, groupby, pairwise
from typing import Final, NamedTuple

from msgspec import Struct
from msgspec.structs import replace

from ctc.timetable.model import Call, Train
from ctc.timetable.running_time import non_stop_run
from ctc.timetable.ways import NoWay, Spot, Ways
from interlocking.phrases import tr
from interlocking.plan import OUTSIDE
from stations.errors import BadInput, Problem
from stations.graph import DirectedLine
from stations.network import Network

# Where no call gives a time, a run takes this many times as long as at full speed.
_ALLOWANCE: Final = 1.3
# Timetables are printed in whole minutes.
_ROUNDING: Final = 60


class Waypoint(Struct, frozen=True):
    """A station or a halt that the train stops at or passes."""

    place: str
    is_station: bool
    arrival: float | None  # None where the train starts
    departure: float | None  # None where it ends; equal to `arrival` where it passes
    stops: bool
    distance: float  # metres from the itinerary's beginning
    lines: tuple[str, ...]  # those that it may go on by, the best first; empty where it ends
    track: str | None = None
    reverses: bool = False  # it leaves the way that it came


class Haste(NamedTuple):
    """A run between two calls that the timetable allows less time than it takes at full speed."""

    origin: str
    target: str
    allowed: float
    needed: float


class Itinerary(Struct, frozen=True):
    """One visit to the area. It starts and ends at a station, or outside; never at a halt."""

    train: Train
    enters_by: str | None  # an edge line; None if it starts at the first waypoint
    begins: float  # when it passes that line's far end, or else its first departure
    waypoints: tuple[Waypoint, ...]
    leaves_by: str | None  # an edge line; None if it ends at the last waypoint

    def on(self, day: date, timezone: str) -> "Itinerary":
        """The same on one service day, with its times in seconds since the epoch."""

        def dated(seconds: float | None) -> float | None:
            return None if seconds is None else self.train.moment(day, seconds, timezone)

        waypoints = tuple(
            replace(point, arrival=dated(point.arrival), departure=dated(point.departure))
            for point in self.waypoints
        )
        return replace(self, begins=self.train.moment(day, self.begins, timezone), waypoints=waypoints)


def itineraries(network: Network, train: Train, ways: Ways | None = None) -> tuple[Itinerary, ...]:
    """One for each of the train's visits to the area. Share `ways` between trains to save time."""
    return tuple(visit.itinerary() for visit in _visits(ways or Ways(network), train))


def impossible_runs(ways: Ways, train: Train) -> list[Haste]:
    return [haste for visit in _visits(ways, train) for haste in visit.impossible_runs()]


def _visits(ways: Ways, train: Train) -> Iterator["_Visit"]:
    for calls in _stretches(ways, train.calls):
        try:
            visit = _likeliest(ways, train, calls)
        except NoWay as gap:
            message = tr("no way leads from {origin} to {target}", gap.origin, gap.target)
            raise BadInput(Problem(message, element=tr("train {train}", train.number))) from None
        if visit:
            yield visit


def _stretches(ways: Ways, calls: Sequence[Call]) -> Iterator[list[Call]]:
    """Each series of calls inside the area with the outside call on either side, and each run across it."""
    stretch: list[Call] = []
    for call in calls:
        stretch.append(call)
        if not ways.is_inside(call.place):
            if len(stretch) > 1:
                yield stretch
            stretch = [call]
    if len(stretch) > 1:
        yield stretch


def _likeliest(ways: Ways, train: Train, calls: list[Call]) -> "_Visit | None":
    if not any(ways.is_inside(call.place) for call in calls):
        return _across(ways, train, calls)
    # An unknown place lies beyond an edge line if the train can have come that way. If not, it is left out.
    heads = (0, 1) if calls[0].place == OUTSIDE else (0,)
    tails = (0, 1) if calls[-1].place == OUTSIDE else (0,)
    *guesses, known = [calls[head : len(calls) - tail] for head in heads for tail in tails]
    for guess in guesses:
        try:
            if len(guess) > 1 and (visit := _Visit(ways, train, guess)).is_plausible():
                return visit
        except NoWay:
            continue
    return _Visit(ways, train, known) if len(known) > 1 else None


def _across(ways: Ways, train: Train, calls: list[Call]) -> "_Visit | None":
    """Between two places outside, a train crosses the area only if they lie on opposite sides of it."""
    first, second = (set(ways.edges.get(call.place, ())) for call in calls)
    if first & second:
        return None
    try:
        visit = _Visit(ways, train, calls)
    except NoWay:
        return None
    return None if any(map(visit.reverses, range(len(visit.spots)))) else visit


class _Visit:
    """A stretch of calls, laid along its way."""

    def __init__(self, ways: Ways, train: Train, calls: list[Call]) -> None:
        self.ways, self.train = ways, train
        self.spots, indexes = ways.through(tuple(call.place for call in calls))
        self.calls = dict(zip(indexes, calls, strict=True))
        self.places = [ways.mark(spot).place for spot in self.spots]
        lengths = [ways.length_to(spot) for spot in self.spots[1:]]
        self.distances = [0.0, *accumulate(lengths)]
        # Seconds at full speed from the first spot.
        self.fastest = [0.0, *accumulate(map(self._time_over, self.spots[1:], lengths))]

    def itinerary(self) -> Itinerary:
        times, lines, last = self._times(), self._lines(), len(self.spots) - 1
        waypoints = tuple(
            Waypoint(
                place,
                is_station=place in self.ways.network.stations,
                arrival=times[index][0] if index > 0 else None,
                departure=times[index][1] if index < last else None,
                stops=index in self.calls or index in (0, last) or self.reverses(index),
                distance=round(self.distances[index]),
                lines=lines[index + 1] if index < last else (),
                track=self.calls[index].track if index in self.calls else None,
                reverses=self.reverses(index),
            )
            for index, place in enumerate(self.places)
            if place != OUTSIDE
        )
        enters_by, leaves_by = (
            self.spots[i].run.line if self.places[i] == OUTSIDE else None for i in (0, -1)
        )
        return Itinerary(self.train, enters_by, times[0][1], waypoints, leaves_by)

    def impossible_runs(self) -> Iterator[Haste]:
        for (here, origin), (there, target) in pairwise(self.calls.items()):
            allowed, needed = target.earliest - origin.latest, self._position(there) - self._position(here)
            if allowed + _ROUNDING < needed:
                yield Haste(origin.place, target.place, allowed, needed)

    def is_plausible(self) -> bool:
        return not any(OUTSIDE in (haste.origin, haste.target) for haste in self.impossible_runs())

    def reverses(self, index: int) -> bool:
        here, ahead = self.spots[index], self.spots[min(index + 1, len(self.spots) - 1)]
        return here.run != ahead.run and self.ways.onward(here.run)[ahead.run]

    def _time_over(self, spot: Spot, length: float) -> float:
        """Seconds at full speed over so many metres before a spot. Both are negative after it."""
        run = non_stop_run(self.train.performance, self.ways.network.graph.blocks(*spot.run))
        place = self.ways.mark(spot).distance - self.ways.lead(spot.run)
        return run.time_to(place) - run.time_to(place - length)

    def _position(self, index: int) -> float:
        """Where a call is, in seconds at full speed. A place outside is not at its line's far end."""
        run = self.spots[index].run
        beyond = self.ways.network.lines[run.line].beyond.get(self.calls[index].place)
        if beyond is None or self.places[index] != OUTSIDE:
            return self.fastest[index]
        further = max(0, beyond - self.ways.marks(run)[-1].distance)
        return self.fastest[index] - self._time_over(self.spots[index], -further if index else further)

    def _times(self) -> list[tuple[float, float]]:
        """Arrival and departure at each spot. The time between two calls is shared out by running time."""
        timed = [(index, call) for index, call in self.calls.items() if call.place != OUTSIDE]
        (first, opening), (last, closing) = timed[0], timed[-1]
        passing = [
            opening.earliest - (self.fastest[first] - self.fastest[index]) * _ALLOWANCE
            if index < first
            else closing.latest + (self.fastest[index] - self.fastest[last]) * _ALLOWANCE
            for index in range(len(self.spots))
        ]
        for (here, origin), (there, target) in pairwise(timed):
            start, span = self._position(here), self._position(there) - self._position(here)
            for index in range(here, there + 1):
                share = (self.fastest[index] - start) / span if span else 0
                passing[index] = origin.latest + share * (target.earliest - origin.latest)
        times: list[tuple[float, float]] = [(round(time), round(time)) for time in passing]
        for index, call in timed:
            if self.places[index] != OUTSIDE:
                times[index] = call.earliest, call.latest
        return times

    def _lines(self) -> list[tuple[str, ...]]:
        """For each spot, the lines by which it may be reached. Any of one hop's suits any of the next's."""
        hops = [
            (run, list(group)) for run, group in groupby(range(len(self.spots)), lambda i: self.spots[i].run)
        ]
        onward = self.ways.onward
        lines: list[tuple[str, ...]] = []
        earlier: list[DirectedLine] = []
        for number, (best, indexes) in enumerate(hops):
            called = {self.calls[index].place for index in indexes if index in self.calls}
            runs = [run for run in self.ways.parallel(best) if run != best and called <= self._served(run)]
            runs = [r for r in runs if all(onward(e).get(r) == onward(e)[best] for e in earlier)]
            if number + 1 < len(hops):
                following = hops[number + 1][0]
                runs = [run for run in runs if onward(run).get(following) == onward(best)[following]]
            # A train comes in from outside by the one line that its itinerary names.
            earlier = [best] if self.places[indexes[0]] == OUTSIDE and not number else [best, *runs]
            lines += [tuple(run.line for run in earlier)] * len(indexes)
        return lines

    def _served(self, run: DirectedLine) -> set[str]:
        return {mark.place for mark in self.ways.marks(run)} | self.ways.network.lines[run.line].beyond.keys()
