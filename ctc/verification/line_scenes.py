"""A line's scenes: one train from each end, and each two trains, from exit signal to station track."""

from collections.abc import Iterable, Iterator
from itertools import combinations_with_replacement
from typing import NamedTuple

from ctc.verification.casting import Cast
from ctc.verification.scene import Offer, Scene, command_for
from ctc.verification.state import Start
from interlocking.plan import OUTSIDE, LinePlan, RoutePlan


class _Run(NamedTuple):
    """One train's way along a line."""

    line: LinePlan
    sender: int
    start: Start
    leaving: tuple[RoutePlan, ...]  # in running order, the last one onto the line
    arriving: RoutePlan | None


class LineScenes:
    def __init__(self, cast: Cast) -> None:
        self._cast, self._plan = cast, cast.plan

    def of_line(self, name: str) -> Iterator[Scene]:
        runs = list(self._runs(self._plan.lines[name]))
        for run in runs:
            yield from (self._along(each) for each in (run, *self._through_station(run)))
        for one, other in combinations_with_replacement(runs, 2):
            yield self._along(one, other)
        for beside in sorted(self._lines_beside(name)):
            for other in self._runs(self._plan.lines[beside]) if beside > name else ():
                yield from (self._along(run, other) for run in runs)

    def _along(self, *runs: _Run) -> Scene:
        lines = {run.line.name: run.line for run in runs}
        blocks = [block for line in lines.values() for block in line.blocks]
        commands = list(self._cast.by_hand(blocks))
        for run in runs:
            commands += [offer for route in run.leaving[-1:] for offer in self._cast.working(route)]
            commands += [
                Offer(command_for(route), "wanted", route.start)
                for route in (*run.leaving[:-1], run.arriving)
                if route
            ]
            commands += [Offer(command_for(route)) for route in run.leaving[1:]]
            commands += [
                Offer(f"order {signal}") for signal in run.line.signals[run.sender] if self._cast.thorough
            ]
        for line in lines.values():
            if not line.one_way:
                commands += [Offer(f"turn {line.name} {end.station}") for end in line.ends]
                commands.append(Offer(f"revoke {line.name} {line.ends[0].station}"))
        first = runs[0].start
        origins = (run.leaving[0].start if run.leaving else OUTSIDE for run in runs)
        return Scene(
            "line",
            " and ".join(f"{run.line.name} from {origin}" for run, origin in zip(runs, origins, strict=True)),
            tuple(dict.fromkeys(commands)),
            tuple(run.start for run in runs),
            self._cast.faults(blocks) if self._cast.thorough or len(runs) == 1 else (),
            self._cast.span,
            settings=(tuple(self._cast.turns(route for run in runs for route in run.leaving[:-1])),),
            lines=tuple(lines),
            present=(first,) if not first.line and all(run.start == first for run in runs) else (),
        )

    def _runs(self, line: LinePlan) -> Iterator[_Run]:
        for sender in (0,) if line.one_way else (0, 1):
            near, far = line.ends[sender], line.ends[1 - sender]
            arriving = _plainest(self._plan.routes.get(far.entry or "", ()))
            if near.station == OUTSIDE:
                block = self._plan.sections[line.blocks[-sender]]
                start = Start(
                    block.name, block.neighbours[1 - sender], (line.name, sender), from_outside=True
                )
                yield _Run(line, sender, start, (), arriving)
            elif leaving := _plainest(self._onto(line, sender)):
                yield _Run(line, sender, self._cast.start(leaving), (leaving,), arriving)

    def _through_station(self, run: _Run) -> Iterator[_Run]:
        """Where a crossing's approach reaches back into the station, every way through it counts."""
        guards = {name for crossing in self._plan.crossings.values() for name in crossing.guards}
        for leaving in self._onto(run.line, run.sender):
            if leaving.start in guards:
                if (leaving,) != run.leaving:
                    yield run._replace(start=self._cast.start(leaving), leaving=(leaving,), arriving=None)
                routes = self._cast.routes[self._plan.signals[leaving.start].owner]
                if entering := _plainest(route for route in routes if route.end == leaving.start):
                    yield run._replace(
                        start=self._cast.start(entering), leaving=(entering, leaving), arriving=None
                    )

    def _onto(self, line: LinePlan, sender: int) -> list[RoutePlan]:
        routes = self._cast.routes.get(line.ends[sender].station, ())
        return [route for route in routes if route.kind == "train" and route.line == (line.name, sender)]

    def _lines_beside(self, line: str) -> set[str]:
        """Those that share a level crossing, or a road, with it."""
        plan, found = self._plan, set()
        for crossing in plan.crossings.values():
            both = (crossing, plan.crossings.get(crossing.beside or "", crossing))
            owners = {plan.sections[track.section].owner for each in both for track in each.tracks}
            if line in owners:
                found |= owners & plan.lines.keys()
        return found


def _plainest(routes: Iterable[RoutePlan]) -> RoutePlan | None:
    trains = [route for route in routes if route.kind == "train"]
    return min(
        trains,
        key=lambda each: (list(each.points.values()).count("reverse"), len(each.sections)),
        default=None,
    )
