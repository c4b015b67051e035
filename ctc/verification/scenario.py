"""Scenarios: parts of the railway and its work that are small enough to be explored exhaustively."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import Literal, NamedTuple

from ctc.verification.state import Fault, TrainStart
from interlocking.plan import Plan, RoutePlan

ANY_LENGTH = 1000
SHORT = 2  # the fewest steps that a moving train can cover


class AllowedCommand(NamedTuple):
    """A command that the dispatcher may give."""

    command: str
    # `set`: while the signal has a route. `waiting`: while that waits for its train.
    # `wanted`: while a train has yet to pass the signal.
    when: Literal["always", "set", "waiting", "wanted"] = "always"
    signal: str = ""


@dataclass(frozen=True, slots=True)
class Scenario:
    """The commands, trains and faults that one search may combine."""

    kind: Literal["route", "pair", "line"]
    title: str
    commands: tuple[AllowedCommand, ...]
    trains: tuple[TrainStart | None, ...]  # None is a vehicle that stands anywhere
    faults: tuple[Fault, ...]
    span: int  # how many steps a train may cover
    settings: tuple[tuple[str, ...], ...]  # it begins after each of these lists of commands
    present: tuple[TrainStart, ...] = ()  # the trains that are there from the beginning
    one_by_one: bool = False  # of the points that move, any may arrive last; or else all together
    sections: tuple[str, ...] = ()  # where the vehicle may stand, besides what a cleared signal vouches for
    lines: tuple[str, ...] = ()  # that trains run along
    must_clear: str | None = None  # a signal
    differs: bool = False  # its route is not as in the derived table


class ScenarioBuilder:
    """Gives the trains, commands and faults that a route or a piece of track brings into a scenario."""

    def __init__(self, plan: Plan, *, thorough: bool = False) -> None:
        self.plan, self.thorough = plan, thorough
        self.span = ANY_LENGTH if thorough else SHORT
        self.routes: dict[str, list[RoutePlan]] = {station: [] for station in plan.stations}
        for start, routes in plan.routes.items():
            self.routes[plan.signals[start].owner] += routes
        self._senders = {
            end.entry: (line.name, 1 - index)
            for line in plan.lines.values()
            for index, end in enumerate(line.ends)
        }

    def start(self, route: RoutePlan) -> TrainStart:
        signal = self.plan.signals[route.start]
        return TrainStart(signal.before, signal.beyond, self._senders.get(signal.name))

    def route_commands(self, route: RoutePlan) -> Iterator[AllowedCommand]:
        yield AllowedCommand(route.command, "always" if self.thorough else "wanted", route.start)
        yield AllowedCommand(f"release {route.start}", "set" if self.thorough else "waiting", route.start)
        yield AllowedCommand(f"cancel {route.start}", "waiting", route.start)

    def turn_commands(self, routes: Iterable[RoutePlan]) -> Iterator[str]:
        """The commands that give these routes' trains their lines."""
        for route in routes:
            for line, end in filter(
                None, (self.start(route).line, route.line if route.kind == "train" else None)
            ):
                if not self.plan.lines[line].one_way:
                    yield f"turn {line} {self.plan.lines[line].ends[end].station}"

    def crossings(self, names: Iterable[str]) -> list[str]:
        over = set(names)
        return [
            crossing.name
            for crossing in self.plan.crossings.values()
            if crossing.protection != "signs" and any(track.section in over for track in crossing.tracks)
        ]

    def crossing_commands(self, names: Iterable[str]) -> Iterator[AllowedCommand]:
        for name in self.crossings(names):
            if self.plan.crossings[name].working == "hand":
                yield AllowedCommand(f"close {name}")
            yield AllowedCommand(f"open {name}")

    def faults(self, names: Iterable[str]) -> tuple[Fault, ...]:
        plan, faults, names = self.plan, [], list(names)
        for name in names:
            if name in plan.sections:
                faults += [Fault("fail", name), Fault("occupy", name)]
            if name in plan.derailers or (name in plan.sections and plan.sections[name].kind == "point"):
                faults += [Fault("trail", name), Fault("jam", name)]
            if name in plan.signals:
                faults.append(Fault("dark", name))
            if name in self.routes:
                faults.append(Fault("power", name))
        faults += [Fault("lights", name) for name in self.crossings(names)]
        return tuple(dict.fromkeys(faults))
