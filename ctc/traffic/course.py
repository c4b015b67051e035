"""Courses: all the moves by which a train can get to the end of its work, station by station."""

from collections.abc import Callable, Iterator, Sequence
from functools import cache, cached_property, lru_cache
from typing import Final, Literal, NamedTuple

from msgspec import Struct

from ctc.timetable.categories import carries_passengers
from ctc.timetable.itinerary import Itinerary
from ctc.traffic.moves import AWAY, Chain, Move, RouteTable
from interlocking.phrases import Phrase, tr
from interlocking.plan import OUTSIDE

LOST: Final = "?"  # the stand of a train that has moved without a train route
ASTRAY: Final = -1  # what is left to go for a train at a station that is not on its course
_VARIANTS: Final = 3  # ways kept between two stands
_REMEMBERED: Final = 256  # courses


class Position(Struct, frozen=True, array_like=True, cache_hash=True):
    """Where a train will stand once it has used the routes that are set for it."""

    togo: int  # stations that it has not yet left
    stand: str
    holds: tuple[str, ...] = ()  # sections, and its line
    line: tuple[str, int] | None = None

    def after(self, move: Move) -> "Position":
        return Position(self.togo - 1 if move.line else self.togo, move.end, move.holds, move.line)


class StationTask(NamedTuple):
    """What a train does at a station. Trains with the same task share its moves."""

    station: str
    onward: tuple[str, ...]  # the lines that it may leave by; none where its work ends
    turns: Literal["no", "yes", "if-need-be"]
    calls: bool  # it wants a platform
    length: float


class Passage:
    """The moves for one station task: in to a track, and from there out onto a line."""

    def __init__(self, table: RouteTable, task: StationTask) -> None:
        self.task = task
        self._table = table
        self._moves: dict[str, tuple[Move, ...]] = {}
        plan = table.plan
        signals = table.network.stations[task.station].signals
        routes = [route for name in signals for route in table.routes_from(name) if not route.line]
        platforms = {route.end for route in routes if table.platform(route.sections)}
        ends = {route.end for route in routes}
        exits = {name for name in signals if plan.signals[name].kind == "exit"}
        self.berths = (exits | platforms | (ends - set(signals))) or ends

    def moves(self, stand: str) -> tuple[Move, ...]:
        """The best first. A train whose work ends here has none from a berth."""
        if (known := self._moves.get(stand)) is None:
            self._moves[stand] = ()  # in case the track runs in a circle
            chains = self._ways_out(stand) if stand in self.berths else self._ways_in(stand)
            calls = self.task.calls and stand not in self.berths
            moves = [self._table.move(chain, self.task.length, calls=calls) for chain in chains]
            known = self._moves[stand] = tuple(sorted(moves, key=self._preference))
        return known

    @cached_property
    def has_lesser_tracks(self) -> bool:
        stands = self._table.network.stations[self.task.station].signals
        return any(len({move.shortfall for move in self.moves(stand)}) > 1 for stand in stands)

    def ends_at(self, stand: str) -> bool:
        return not self.task.onward and stand in self.berths

    def starts(self) -> tuple[Move, ...]:
        """Where a train that begins its work here may be put."""
        task = self.task
        stands = [stand for stand in sorted(self.berths) if self.moves(stand)]
        moves = (self._table.start_at(stand, task.length, calls=task.calls) for stand in stands)
        return tuple(sorted(filter(None, moves), key=lambda move: move.shortfall))

    def tracks(self, *, starting: bool) -> set[str]:
        """Those that a train may be routed to, or be put on if it is `starting` here."""
        return {move.track for move in self.ways_in(starting=starting) if move.track}

    def ways_in(self, *, starting: bool) -> Sequence[Move]:
        signals = self._table.network.stations[self.task.station].signals
        entries = (name for name in signals if self._table.plan.signals[name].kind == "entry")
        return self.starts() if starting else [move for name in entries for move in self.moves(name)]

    def _preference(self, move: Move) -> tuple[int, int, int, float]:
        line = self.task.onward.index(move.line[0]) if move.line else 0
        slow = sum(route.slow for route in move.routes)
        return move.shortfall, line, slow, sum(route.length for route in move.routes)

    def _ways_out(self, berth: str) -> list[Chain]:
        def onto_lines(start: str | None) -> list[Chain]:
            chains = self._chains(start, frozenset()) if start else ()
            return [chain for chain in chains if self._leads_on(chain)]

        if self.task.turns != "yes" and (forward := onto_lines(berth)):
            return forward
        return [] if self.task.turns == "no" else onto_lines(self._table.turned(berth, self.task.length))

    def _ways_in(self, stand: str) -> Iterator[Chain]:
        """To a berth from which the train can go on, or right through where there is none."""
        task = self.task
        # A driver makes his stop at the first berth that he comes to.
        stops = task.calls or task.turns != "no" or not task.onward
        for chain in self._chains(stand, frozenset(self.berths if stops else ())):
            end = chain[-1].end
            if self._leads_on(chain):
                if task.turns != "yes" and not any(route.end in self.berths for route in chain):
                    yield chain
            elif end in self.berths and (not task.onward or self.moves(end)):
                yield chain

    def _leads_on(self, chain: Chain) -> bool:
        line = chain[-1].line
        return line is not None and line[0] in self.task.onward

    def _chains(self, start: str, last: frozenset[str]) -> Iterator[Chain]:
        """Chains of routes within the station, the shortest first. None goes past a stand in `last`."""
        found = {start: _VARIANTS}
        chains: list[Chain] = [(route,) for route in self._table.routes_from(start)]
        for chain in chains:
            end = chain[-1].end
            found[end] = found.get(end, 0) + 1
            if found[end] <= _VARIANTS:
                yield chain
                if not chain[-1].line and end not in last:
                    chains.extend((*chain, route) for route in self._table.routes_from(end))


class Course:
    """The moves open to a train from each position, through all its workings."""

    def __init__(self, passages: Sequence[Passage], openings: tuple[Move, ...]) -> None:
        self._passages = passages
        self._openings = openings
        self.stations = len(passages)
        self.train_length = passages[-1].task.length
        self.moves: Callable[[Position], tuple[Move, ...]] = cache(self._moves)
        self.start = Position(self.stations + any(move.line for move in openings), AWAY)

    @cached_property
    def has_lesser_tracks(self) -> bool:
        """Somewhere it could use a track that suits it less than another."""
        return any(passage.has_lesser_tracks for passage in self._passages)

    def passage(self, togo: int) -> Passage:
        return self._passages[-togo]

    def togo_at(self, station: str, expected: int) -> int:
        """Where on the course a train is that turns up at this station."""
        if 0 < expected <= self.stations and self.passage(expected).task.station == station:
            return expected
        found = (togo for togo in range(self.stations, 0, -1) if self.passage(togo).task.station == station)
        return next(found, ASTRAY)

    def _moves(self, position: Position) -> tuple[Move, ...]:
        if position.togo <= 0 or position.stand == LOST:
            return ()
        if position.stand == AWAY:
            return self._openings
        return self._passages[-position.togo].moves(position.stand)

    def ends_at(self, position: Position) -> bool:
        """From here the train gets out of everyone's way with no further route."""
        return not position.togo or (position.togo == 1 and self._passages[-1].ends_at(position.stand))


class NoWay(Exception):
    """The control table has no routes by which the train could do its work."""


class Courses:
    """Builds courses. Trains with the same work share one, and those with the same task its passage."""

    def __init__(self, table: RouteTable) -> None:
        self._table = table
        self._passages: dict[StationTask, Passage] = {}
        self._course = lru_cache(_REMEMBERED)(self._build)

    def of(self, workings: Sequence[Itinerary], *, on_track: bool = False) -> Course:
        """For one train's workings, each of which starts where the one before it ends."""
        return self._course(tuple(self._tasks(workings)), workings[0].enters_by, on_track)

    def _build(self, tasks: tuple[StationTask, ...], edge: str | None, on_track: bool) -> Course:
        passages: list[Passage] = []
        for task in reversed(tasks):
            following = passages[-1] if passages else None
            onward = tuple(line for line in task.onward if self._reaches(line, task.station, following))
            if following and not onward:
                raise NoWay(self._no_way(following))
            task = task._replace(onward=onward)
            if task not in self._passages:
                self._passages[task] = Passage(self._table, task)
            passages.append(self._passages[task])
        first = passages[-1]
        openings: tuple[Move, ...] = ()
        if edge is None:
            openings = first.starts()
        elif self._reaches(edge, OUTSIDE, first):
            openings = (self._table.onto(edge, self._table.end_at(edge, OUTSIDE), first.task.length),)
        if not openings and not on_track:
            raise NoWay(self._no_way(first))
        return Course(passages[::-1], openings)

    def _tasks(self, workings: Sequence[Itinerary]) -> Iterator[StationTask]:
        length = workings[0].train.length
        for index, working in enumerate(workings):
            calls = carries_passengers(working.train.category)
            stations = [point for point in working.waypoints if point.is_station]
            if index + 1 < len(workings):
                stations.pop()  # the next working's first task stands for it
            for point in stations:
                if point.loop and length > point.loop:
                    name = self._table.network.stations[point.place].name
                    raise NoWay(
                        tr("A train of {length:g} m would block its own way back to {station}.", length, name)
                    )
                formed_here = index > 0 and point is stations[0]
                leaves = working.leaves_by if point is working.waypoints[-1] else None
                onward = point.lines or ((leaves,) if leaves else ())
                turns: Literal["no", "yes"] = "yes" if point.reverses else "no"
                yield StationTask(
                    point.place, onward, "if-need-be" if formed_here else turns, calls and point.stops, length
                )

    def _reaches(self, line: str, origin: str, passage: Passage | None) -> bool:
        """Whether a train that takes this line from there can go on through the next station."""
        stand = self._table.far_stand(line, self._table.end_at(line, origin))
        if stand is None or passage is None:
            return stand == AWAY
        return stand != AWAY and bool(passage.moves(stand))

    def _no_way(self, passage: Passage) -> Phrase:
        task = passage.task
        station = self._table.network.stations[task.station].name
        return tr("No track at {station} can take a train of {length:g} m on its way.", station, task.length)
