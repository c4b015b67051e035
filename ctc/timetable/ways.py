"""The shortest way along the lines that takes in a train's calls, with as few reversals as may be."""

import heapq
from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from functools import cache
from itertools import pairwise
from math import inf
from typing import Final, NamedTuple

from ctc.timetable.connections import Connections, connections
from interlocking.plan import OUTSIDE
from stations.graph import DirectedLine
from stations.network import Network

# What each choice is worth, in metres of detour.
_REVERSAL_AT_A_CALL: Final = 2_000
_REVERSAL_ELSEWHERE: Final = 100_000
_SECOND_CHOICE_OF_TRACK: Final = 500
# Where the way to an unknown place leaves the area matters far less than that the train runs straight on.
_WEIGHT_TO_UNKNOWN: Final = 0.001


class Spot(NamedTuple):
    """A place on a run: 0 is where it sets out, then come its halts, and last its far end."""

    run: DirectedLine
    mark: int


class Mark(NamedTuple):
    place: str  # a station, a halt, or OUTSIDE
    distance: float  # from the run's first mark


class Way(NamedTuple):
    spots: tuple[Spot, ...]  # a station on the way is the last spot of the run that arrives there
    calls: tuple[int, ...]  # each call's index in `spots`


class NoWay(Exception):
    def __init__(self, origin: str, target: str) -> None:
        self.origin, self.target = origin, target


class Ways:
    """Looks at only the stations that it is asked about, and remembers what it has found."""

    def __init__(self, network: Network) -> None:
        self.network = network
        self.connections: Callable[[str], Connections] = cache(self._connections)
        self.marks: Callable[[DirectedLine], tuple[Mark, ...]] = cache(self._marks)
        self.parallel: Callable[[DirectedLine], tuple[DirectedLine, ...]] = cache(self._parallel)
        self.through: Callable[[tuple[str, ...]], Way] = cache(self._through)
        self.longest_track: Callable[[str], float] = cache(self._longest_track)
        self._halts: dict[str, list[str]] = defaultdict(list)
        self.edges: dict[str, list[str]] = defaultdict(list)  # by place outside: the lines that lead there
        for name, line in network.lines.items():
            for halt in line.halts:
                self._halts[halt.id].append(name)
            if any(end.station == OUTSIDE for end in line.plan.ends):
                for place in (OUTSIDE, *line.beyond):
                    self.edges[place].append(name)

    def is_inside(self, place: str) -> bool:
        return place in self.network.stations or place in self._halts

    def mark(self, spot: Spot) -> Mark:
        return self.marks(spot.run)[spot.mark]

    def onward(self, run: DirectedLine) -> dict[DirectedLine, bool]:
        """The runs that may follow this one, and whether the train reverses for each."""
        station = self.marks(run)[-1].place
        return {} if station == OUTSIDE else self.connections(station).onward[run]

    def lead(self, run: DirectedLine) -> float:
        """Metres from the middle of the station that a line leaves to the line's first block."""
        station = self.network.lines[run.line].plan.ends[run.end].station
        return 0 if station == OUTSIDE else self.connections(station).depth[run]

    def length_to(self, spot: Spot) -> float:
        """From the spot before it."""
        marks = self.marks(spot.run)
        return marks[spot.mark].distance - marks[spot.mark - 1].distance

    def _longest_track(self, station: str) -> float:
        """The most plain track that the station has in one piece."""
        graph, sections = self.network.graph, self.network.sections
        left = {name for name in self.network.stations[station].sections if sections[name].kind == "section"}
        longest = 0.0
        while left:
            first = left.pop()
            ends = graph.through(first, 0, 1), graph.through(first, 1, 0)
            track = {edge.section for end in ends for edge in graph.plain_track(end)}
            left -= track
            longest = max(longest, sum(sections[name].length for name in track))
        return longest

    def _connections(self, station: str) -> Connections:
        return connections(self.network.graph, self.network.stations[station])

    def _marks(self, run: DirectedLine) -> tuple[Mark, ...]:
        line = self.network.lines[run.line]
        near, far = line.plan.ends[run.end].station, line.plan.ends[1 - run.end].station
        lead, tail = self.lead(run), self.lead(run.opposite)
        halts = [Mark(halt.id, lead + (line.length - halt.at if run.end else halt.at)) for halt in line.halts]
        halts.sort(key=lambda halt: halt.distance)
        return (Mark(near, 0), *halts, Mark(far, lead + line.length + tail))

    def _parallel(self, run: DirectedLine) -> tuple[DirectedLine, ...]:
        """The runs between the same two places, this one too, in the order that keeps directions apart."""
        lines = self.network.lines

        def ends(run: DirectedLine) -> list[str]:
            return [end.station for end in lines[run.line].plan.ends][:: -1 if run.end else 1]

        station = next(place for place in ends(run) if place != OUTSIDE)
        names = sorted({name for name, _ in self.network.stations[station].ports.values()})
        runs = [other for name in names for other in self._runs(name) if ends(other) == ends(run)]
        if OUTSIDE in ends(run):
            places = lines[run.line].beyond.keys()
            runs = [other for other in runs if other == run or places & lines[other.line].beyond.keys()]
        if run.end:
            runs.reverse()
        return tuple(sorted(runs, key=lambda other: (not lines[other.line].plan.one_way, other.end)))

    def _runs(self, line: str) -> list[DirectedLine]:
        return [
            run
            for run in (DirectedLine(line, 0), DirectedLine(line, 1))
            if self.network.graph.is_signalled(*run)
        ]

    def _through(self, places: Sequence[str]) -> Way:
        costs = {spot: self._choice(spot.run) for spot in self._starts(places[0])}
        legs: list[dict[Spot, list[Spot]]] = []
        for origin, target in pairwise(places):
            costs, paths = self._leg(costs, origin, target)
            if not costs:
                raise NoWay(origin, target)
            legs.append(paths)
        last = min(costs, key=lambda spot: costs[spot])
        chosen: list[list[Spot]] = []
        for paths in reversed(legs):
            chosen.append(paths[chosen[-1][0] if chosen else last])
        # A train can be put on the track, and taken off it, only at a station or outside.
        first = chosen[-1][0]
        spots = [Spot(first.run, mark) for mark in range(first.mark + 1)]
        calls = [first.mark]
        for path in reversed(chosen):
            spots += path[1:]
            calls.append(len(spots) - 1)
        spots += [Spot(last.run, mark) for mark in range(last.mark + 1, len(self.marks(last.run)))]
        return Way(tuple(spots), tuple(calls))

    def _starts(self, place: str) -> list[Spot]:
        if place in self.network.stations:
            return [Spot(run, 0) for run in self.connections(place).starts]
        if place in self._halts:
            runs = [run for line in self._halts[place] for run in self._runs(line)]
            return [Spot(run, [mark.place for mark in self.marks(run)].index(place)) for run in runs]
        runs = [run for line in self.edges.get(place, ()) for run in self._runs(line)]
        return [Spot(run, 0) for run in runs if self.marks(run)[0].place == OUTSIDE]

    def _leg(
        self, sources: dict[Spot, float], origin: str, target: str
    ) -> tuple[dict[Spot, float], dict[Spot, list[Spot]]]:
        """Dijkstra's search. It keeps each nearly best way of arriving, for the next leg."""
        weight = _WEIGHT_TO_UNKNOWN if OUTSIDE in (origin, target) else 1
        queue = [
            (cost + step, ahead, spot, True)
            for spot, cost in sources.items()
            for ahead, step in self._steps(spot, weight, _REVERSAL_AT_A_CALL)
        ]
        heapq.heapify(queue)
        before: dict[Spot, tuple[Spot, bool]] = {}
        found: dict[Spot, float] = {}
        paths: dict[Spot, list[Spot]] = {}
        base, limit = min(sources.values(), default=0), inf
        while queue and queue[0][0] <= limit:
            cost, spot, previous, is_first = heapq.heappop(queue)
            if spot in before:
                continue
            before[spot] = previous, is_first
            if self._is_at(spot, target):
                found[spot], paths[spot] = cost, _traced(spot, before)
                limit = min(limit, cost + (cost - base) + 2 * _REVERSAL_AT_A_CALL)
                continue
            for ahead, step in self._steps(spot, weight, _REVERSAL_ELSEWHERE if weight == 1 else None):
                heapq.heappush(queue, (cost + step, ahead, spot, False))
        return found, paths

    def _steps(self, spot: Spot, weight: float, reversal: float | None) -> Iterator[tuple[Spot, float]]:
        if spot.mark < len(self.marks(spot.run)) - 1:
            ahead = Spot(spot.run, spot.mark + 1)
            yield ahead, weight * self.length_to(ahead)
            return
        for run, reverses in self.onward(spot.run).items():
            cost = weight * (self.length_to(Spot(run, 1)) + self._choice(run))
            if not reverses:
                yield Spot(run, 1), cost
            elif reversal is not None:
                yield Spot(run, 1), cost + reversal

    def _choice(self, run: DirectedLine) -> float:
        return _SECOND_CHOICE_OF_TRACK * self.parallel(run).index(run)

    def _is_at(self, spot: Spot, place: str) -> bool:
        here = self.mark(spot).place
        return spot.run.line in self.edges.get(place, ()) if here == OUTSIDE else here == place


def _traced(spot: Spot, before: dict[Spot, tuple[Spot, bool]]) -> list[Spot]:
    path, is_first = [spot], False
    while not is_first:
        spot, is_first = before[spot]
        path.append(spot)
    return path[::-1]
