"""Moves, the units of route setting, and their look-up in the control table.

A stand is a place where a train can wait. It is named by the signal or buffer stop in front of the train.
"""

from collections.abc import Callable, Iterator, Sequence
from functools import cache
from typing import Final

from msgspec import Struct

from ctc.timetable.running_time import STOPPING_GAP
from interlocking.crossings.plan import LEAST_WAIT
from interlocking.plan import Plan, RoutePlan
from stations.graph import DirectedSection
from stations.network import Network

AWAY: Final = ""  # the stand of a train that has not come yet, or has left
POINTS_TIME: Final = 6  # s for a route's points to move

Chain = tuple[RoutePlan, ...]


class Move(Struct, frozen=True, eq=False):
    """The routes that take a train from one stand to the next."""

    routes: Chain  # none where the train comes in from outside, or starts
    command: str  # the one that sets them all
    end: str  # the stand that it leads to
    line: tuple[str, int] | None  # the line that it goes onto, and by which end
    track: str | None  # where it stands in, or runs through, the station
    needs: tuple[str, ...]  # the sections, and the line, that it must have to itself to run on
    holds: tuple[str, ...]  # those on which it stands afterwards
    uses: frozenset[str]  # what must be in working order, in the words of `outages`
    shortfall: int = 0  # 0 if the track suits the train
    clears_in: float = POINTS_TIME  # s from the command to the signal; a level crossing takes longer

    @property
    def name(self) -> str:
        return self.command or self.end


def lying(point: str, position: str) -> str:
    """The key in `Move.uses` for a point in that position."""
    return f"{point} {position}"


def entering(section: str) -> str:
    """The key in `Move.uses` for a section that the train itself runs over."""
    return f"{section} path"


class RouteTable:
    """The control table with the track graph, indexed for route setting and the forecast."""

    def __init__(self, network: Network, plan: Plan) -> None:
        self.network = network
        self.plan = plan
        self.graph = network.graph
        self.blocks: Callable[[str, int], tuple[str, ...]] = cache(self._blocks)
        self.along: Callable[[str, int], tuple[str, ...]] = cache(self._along)
        self.up_to: Callable[[str], tuple[str, ...]] = cache(lambda stand: tuple(self._up_to(stand)))
        # How long a level crossing keeps a route's signal at stop, by that signal or a section of its path.
        self._crossing_waits: dict[str, float] = {}
        self._crossings: dict[str, list[str]] = {}  # by section
        for crossing in plan.crossings.values():
            for track in crossing.tracks:
                self._crossings.setdefault(track.section, []).append(crossing.name)
            for name in (*crossing.guards, *(track.section for track in crossing.tracks)):
                wait = max(LEAST_WAIT, crossing.closing_time, self._crossing_waits.get(name, 0))
                if crossing.protection != "signs":
                    self._crossing_waits[name] = wait

    def routes_from(self, stand: str) -> list[RoutePlan]:
        return [route for route in self.plan.routes.get(stand, ()) if route.kind == "train"]

    def _blocks(self, line: str, end: int) -> tuple[str, ...]:
        return tuple(block.section for block in self.graph.blocks(line, end))

    def _along(self, line: str, end: int) -> tuple[str, ...]:
        """A line's blocks, and what lies between them and the far entry signal."""
        return self.blocks(line, end) + self.plan.lines[line].ends[1 - end].approach

    def _first_stretch(self, line: str, end: int) -> Iterator[str]:
        """The blocks that an exit signal protects: those up to the first block signal."""
        for block in self.graph.blocks(line, end):
            yield block.section
            if block.signal and block.signal.kind == "block":
                return

    def far_stand(self, line: str, end: int) -> str | None:
        """The stand that a train sent by that end comes to; None if no train may run that way."""
        if not self.graph.is_signalled(line, end):
            return None
        return self.plan.lines[line].ends[1 - end].entry or AWAY

    def end_at(self, line: str, station: str) -> int:
        return 0 if self.plan.lines[line].ends[0].station == station else 1

    def length(self, sections: Sequence[str]) -> float:
        total = 0.0
        for name in sections:
            total += self.plan.sections[name].length
        return total

    def behind(self, stand: str) -> Iterator[DirectedSection]:
        """The plain track behind a station's stand, walked backwards from it."""
        signal = self.plan.signals.get(stand)
        ahead, name = (signal.beyond, signal.before) if signal else (None, stand)
        return self.graph.plain_track(self.graph.entering(ahead, name)[0])

    def _up_to(self, stand: str) -> Iterator[str]:
        """The plain sections from which a train meets no other signal before this stand."""
        for back in self.behind(stand):
            yield back.section
            if self.graph.main_signal((back.onward, back.section)):
                return

    def turned(self, stand: str, length: float) -> str | None:
        """The signal in front of a train that has changed ends at this stand, if it fits behind one."""
        room = 0.0
        for back in self.behind(stand):
            room += back.length
            if back.signal and back.signal.kind != "shunt":
                return back.signal.name if room >= length + STOPPING_GAP else None
        return None

    def under(self, path: Sequence[str], length: float) -> tuple[str, ...]:
        """The sections under a train that stands at the end of this path, head first."""
        covered, rest = [], length + STOPPING_GAP
        for name in reversed(path):
            covered.append(name)
            rest -= self.plan.sections[name].length
            if rest <= 0:
                break
        return tuple(covered)

    def fouled(self, routes: Chain, path: Sequence[str], length: float) -> tuple[str, ...]:
        """What a train holds at the end of these routes: points under it keep their flanks locked."""
        under = self.under(path, length)
        flanks = (flank for route in routes for flank in route.protections[0].flanks if flank.guards in under)
        return tuple(dict.fromkeys([*under, *(point for flank in flanks for point in flank.points)]))

    def platform(self, sections: Sequence[str]) -> str | None:
        for name in sections:
            station = self.network.stations.get(self.plan.sections[name].owner)
            if station and name in station.platforms:
                return name
        return None

    def move(self, routes: Chain, length: float, *, calls: bool = False) -> Move:
        """The move over these routes. `calls` says that the train wants a platform."""
        first, last = routes[0], routes[-1]
        path = [name for route in routes for name in route.sections]
        guarded = last.protections[0]
        flanks = [flank for route in routes for flank in route.protections[0].flanks]
        needs = [*path, *guarded.overlap, *(name for flank in flanks for name in flank.sections)]
        lies = [*(route.points for route in routes), guarded.points, *(flank.points for flank in flanks)]
        uses = {self.plan.signals[first.start].owner, *needs, *map(entering, path)}
        uses.update(route.start for route in routes)
        if self._crossings:
            protected = [*path, *self._first_stretch(*last.line)] if last.line else path
            uses.update(crossing for name in protected for crossing in self._crossings.get(name, ()))
        needs += [point for flank in flanks for point in flank.points]
        uses.update(lying(*lie) for points in lies for lie in points.items())

        via = [name for route in routes for name in route.via]
        via += [route.sections[-1] for route in routes[:-1] if route.sections]
        command = " ".join(["route", first.start, last.end, *(["via", *via] if via else [])])
        guards = (*(route.start for route in routes), *path)
        clears_in = max(self._crossing_waits.get(name, POINTS_TIME) for name in guards)
        path.insert(0, self.plan.signals[first.start].before)
        track = self.platform(path[1:])
        shortfall = int(calls and not track)
        if last.line:
            onto = self.onto(*last.line, length, path)
            needs, uses = [*needs, *onto.needs], uses | onto.uses
            end, holds = onto.end, onto.holds
        else:
            end, holds, track = last.end, self.fouled(routes, path, length), track or path[-1]
            shortfall += 2 * (sum(back.length for back in self.behind(end)) < length + STOPPING_GAP)
        return Move(
            routes, command, end, last.line, track, tuple(needs), holds, frozenset(uses), shortfall, clears_in
        )

    def onto(self, line: str, end: int, length: float, path: Sequence[str] = ()) -> Move:
        """The move along a line, for a train that has come by `path`."""
        blocks = self.blocks(line, end)
        stand = self.far_stand(line, end) or AWAY
        tail = [name for name in self.under([*path, *blocks], length) if name not in blocks]
        uses = frozenset({line, *blocks, *map(entering, blocks)})
        return Move((), "", stand, (line, end), None, (line, blocks[0], blocks[-1]), (line, *tail), uses)

    def start_at(self, stand: str, length: float, *, calls: bool) -> Move | None:
        """The move by which a train appears at this stand, if it fits."""
        room = [back.section for back in self.behind(stand)]
        if self.length(room) < length + STOPPING_GAP:
            return None
        platform = self.platform(room)
        holds = self.under(room[::-1], length)
        shortfall = int(calls and not platform)
        uses = frozenset({*holds, *map(entering, holds)})
        return Move((), "", stand, None, platform or room[0], holds, holds, uses, shortfall)
