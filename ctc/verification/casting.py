"""The trains, commands and faults that a route or a piece of track brings into a scene."""

from collections.abc import Iterable, Iterator

from ctc.verification.scene import ANY_LENGTH, SHORT, Offer, command_for
from ctc.verification.state import Fault, Start
from interlocking.plan import Plan, RoutePlan


class Cast:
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

    def start(self, route: RoutePlan) -> Start:
        signal = self.plan.signals[route.start]
        return Start(signal.before, signal.beyond, self._senders.get(signal.name))

    def working(self, route: RoutePlan) -> Iterator[Offer]:
        yield Offer(command_for(route), "always" if self.thorough else "wanted", route.start)
        yield Offer(f"release {route.start}", "set" if self.thorough else "waiting", route.start)
        yield Offer(f"cancel {route.start}", "waiting", route.start)

    def turns(self, routes: Iterable[RoutePlan]) -> Iterator[str]:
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

    def by_hand(self, names: Iterable[str]) -> Iterator[Offer]:
        for name in self.crossings(names):
            if self.plan.crossings[name].working == "hand":
                yield Offer(f"close {name}")
            yield Offer(f"open {name}")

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
