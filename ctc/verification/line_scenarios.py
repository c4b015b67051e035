"""A line's scenarios: one train from each end, and each two trains, from exit signal to station track."""

from collections.abc import Iterable, Iterator
from itertools import combinations_with_replacement
from typing import NamedTuple

from ctc.verification.scenario import AllowedCommand, Scenario, ScenarioBuilder
from ctc.verification.state import TrainStart
from interlocking.plan import OUTSIDE, LinePlan, RoutePlan


class _Journey(NamedTuple):
    """One train's way along a line."""

    line: LinePlan
    sender: int
    start: TrainStart
    leaving: tuple[RoutePlan, ...]  # in running order, the last one onto the line
    arriving: RoutePlan | None


class LineScenarios:
    def __init__(self, builder: ScenarioBuilder) -> None:
        self._builder, self._plan = builder, builder.plan

    def of_line(self, name: str) -> Iterator[Scenario]:
        runs = list(self._runs(self._plan.lines[name]))
        for run in runs:
            yield from (self._along(each) for each in (run, *self._through_station(run)))
        for one, other in combinations_with_replacement(runs, 2):
            yield self._along(one, other)
        for beside in sorted(self._lines_beside(name)):
            for other in self._runs(self._plan.lines[beside]) if beside > name else ():
                yield from (self._along(run, other) for run in runs)

    def _along(self, *runs: _Journey) -> Scenario:
        lines = {run.line.name: run.line for run in runs}
        blocks = [block for line in lines.values() for block in line.blocks]
        commands = list(self._builder.crossing_commands(blocks))
        for run in runs:
            commands += [
                allowed for route in run.leaving[-1:] for allowed in self._builder.route_commands(route)
            ]
            commands += [
                AllowedCommand(route.command, "wanted", route.start)
                for route in (*run.leaving[:-1], run.arriving)
                if route
            ]
            commands += [AllowedCommand(route.command) for route in run.leaving[1:]]
            commands += [
                AllowedCommand(f"order {signal}")
                for signal in run.line.signals[run.sender]
                if self._builder.thorough
            ]
        for line in lines.values():
            if not line.one_way:
                commands += [AllowedCommand(f"turn {line.name} {end.station}") for end in line.ends]
                commands.append(AllowedCommand(f"revoke {line.name} {line.ends[0].station}"))
        first = runs[0].start
        origins = (run.leaving[0].start if run.leaving else OUTSIDE for run in runs)
        return Scenario(
            "line",
            " and ".join(f"{run.line.name} from {origin}" for run, origin in zip(runs, origins, strict=True)),
            tuple(dict.fromkeys(commands)),
            tuple(run.start for run in runs),
            self._builder.faults(blocks) if self._builder.thorough or len(runs) == 1 else (),
            self._builder.span,
            settings=(
                tuple(self._builder.turn_commands(route for run in runs for route in run.leaving[:-1])),
            ),
            lines=tuple(lines),
            present=(first,) if not first.line and all(run.start == first for run in runs) else (),
        )

    def _runs(self, line: LinePlan) -> Iterator[_Journey]:
        for sender in (0,) if line.one_way else (0, 1):
            near, far = line.ends[sender], line.ends[1 - sender]
            arriving = _simplest(self._plan.routes.get(far.entry or "", ()))
            if near.station == OUTSIDE:
                block = self._plan.sections[line.blocks[-sender]]
                start = TrainStart(
                    block.name, block.neighbours[1 - sender], (line.name, sender), from_outside=True
                )
                yield _Journey(line, sender, start, (), arriving)
            elif leaving := _simplest(self._onto(line, sender)):
                yield _Journey(line, sender, self._builder.start(leaving), (leaving,), arriving)

    def _through_station(self, run: _Journey) -> Iterator[_Journey]:
        """The other ways through the station, which count where a crossing's approach reaches into it."""
        guards = {name for crossing in self._plan.crossings.values() for name in crossing.guards}
        for leaving in self._onto(run.line, run.sender):
            if leaving.start in guards:
                if (leaving,) != run.leaving:
                    yield run._replace(start=self._builder.start(leaving), leaving=(leaving,), arriving=None)
                routes = self._builder.routes[self._plan.signals[leaving.start].owner]
                if entering := _simplest(route for route in routes if route.end == leaving.start):
                    yield run._replace(
                        start=self._builder.start(entering), leaving=(entering, leaving), arriving=None
                    )

    def _onto(self, line: LinePlan, sender: int) -> list[RoutePlan]:
        routes = self._builder.routes.get(line.ends[sender].station, ())
        return [route for route in routes if route.kind == "train" and route.line == (line.name, sender)]

    def _lines_beside(self, line: str) -> set[str]:
        """The lines that share a level crossing, or a road, with it."""
        plan, found = self._plan, set()
        for crossing in plan.crossings.values():
            both = (crossing, plan.crossings.get(crossing.beside or "", crossing))
            owners = {plan.sections[track.section].owner for each in both for track in each.tracks}
            if line in owners:
                found |= owners & plan.lines.keys()
        return found


def _simplest(routes: Iterable[RoutePlan]) -> RoutePlan | None:
    trains = [route for route in routes if route.kind == "train"]
    return min(
        trains,
        key=lambda each: (list(each.points.values()).count("reverse"), len(each.sections)),
        default=None,
    )
