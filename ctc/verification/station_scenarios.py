"""A station's scenarios: three for each route, and one for each pair of routes that can interact."""

from collections.abc import Iterator
from dataclasses import replace
from functools import cache
from itertools import combinations

from ctc.verification.scenario import ANY_LENGTH, AllowedCommand, Scenario, ScenarioBuilder
from ctc.verification.state import Fault, TrainStart
from interlocking.plan import Plan, Position, Protection, RoutePlan
from interlocking.routes.claims import claim_of
from stations.table.differences import counterpart, route_differences

_OPPOSITE: dict[Position, Position] = {"normal": "reverse", "reverse": "normal", "on": "off", "off": "on"}


class StationScenarios:
    def __init__(self, builder: ScenarioBuilder, derived: Plan) -> None:
        self._builder, self._plan, self._derived = builder, builder.plan, derived
        self._reach = cache(self._find_reach)

    def of_routes(self, station: str) -> Iterator[Scenario]:
        for route in self._builder.routes[station]:
            yield from self._alone(route, route.protections[0], None)
            for protection in route.protections[1:]:
                if onward := self._onward(route, protection):
                    yield from self._alone(route, protection, onward)

    def pairs(self, station: str) -> Iterator[tuple[RoutePlan, RoutePlan]]:
        """The pairs of routes that can interact. `of_pair` makes each scenario on demand."""
        reaches = [(route, self._reach(route)) for route in self._builder.routes[station]]
        return ((a, b) for (a, ours), (b, theirs) in combinations(reaches, 2) if not ours.isdisjoint(theirs))

    def of_pair(self, one: RoutePlan, other: RoutePlan) -> Scenario:
        shared = self._reach(one) & self._reach(other)
        commands = [
            *self._builder.route_commands(one),
            *self._builder.route_commands(other),
            *self._builder.crossing_commands(shared),
        ]
        held = [{*route.sections, *route.protections[0].overlap} for route in (one, other)]
        false_reports = tuple(Fault("occupy", name) for name in sorted(held[0] & held[1]))
        turns = list(dict.fromkeys(self._builder.turn_commands([one, other])))
        waits = (self._builder.start(one), other), (self._builder.start(other), one)
        contested = len({turn.split()[1] for turn in turns}) < len(turns)
        return Scenario(
            "pair",
            f"{_title(one)} with {_title(other)}",
            tuple(dict.fromkeys((*commands, *map(AllowedCommand, turns if contested else ())))),
            (self._builder.start(one), self._builder.start(other)),
            self._builder.faults(sorted(shared)) if self._builder.thorough else false_reports,
            self._builder.span,
            settings=(() if contested else tuple(turns),),
            present=tuple(
                dict.fromkeys(start for start, rival in waits if self._is_aside(start, rival, contested))
            ),
        )

    def _alone(
        self, route: RoutePlan, protection: Protection, onward: RoutePlan | None
    ) -> Iterator[Scenario]:
        claim = claim_of(self._plan, route, protection)
        start, signal = self._builder.start(route), self._plan.signals[route.start]
        sections = (*claim.path, *claim.overlap, *claim.flank_space, *self._first_block(route))
        commands = [
            AllowedCommand(route.command, "wanted", signal.name),
            *self._builder.crossing_commands(sections),
        ]
        if route.kind == "train" and not onward:
            verb = "callon" if signal.kind == "entry" else "order"
            commands.append(AllowedCommand(f"{verb} {signal.name}", "wanted", signal.name))
        points = [name for name in claim.positions if name in self._plan.sections]
        # Rule P5 allows some throws only after others, so each list is given twice.
        wanted = 2 * [f"throw {name} {lie}" for name, lie in claim.positions.items()]
        against = 2 * [f"throw {name} {_OPPOSITE[lie]}" for name, lie in claim.positions.items()]
        first = (
            *self._builder.turn_commands([route]),
            *((*self._builder.turn_commands([onward]), onward.command) if onward else ()),
        )
        settings = (first,) if onward else ((*first, *wanted), (*first, *against))
        title = _title(route) + (f" laid for {_title(onward)}" if onward else "")
        differs = any(route_differences(route, self._model(route)))
        scenario = Scenario(
            "route", title, tuple(commands), (start,), (), self._builder.span, settings, differs=differs
        )

        freeing = [
            AllowedCommand(f"{verb} {signal.name}", "set", signal.name)
            for verb in ("cancel", "release", "stop")
        ]
        yield replace(
            scenario,
            commands=(AllowedCommand(route.command), *commands[1:], *freeing),
            span=ANY_LENGTH,
            one_by_one=True,
            must_clear=signal.name if differs and not onward else None,
        )
        yield replace(
            scenario,
            title=f"{title} with a standing vehicle",
            trains=(start, None),
            sections=(*sections, *points),
        )
        signals = (route.end, *self._flank_signals(route))
        names = (signal.owner, signal.before, *sections, *claim.positions, *signals)
        faults = self._builder.faults(name for name in names if not onward or name not in route.sections)
        present = () if onward else (start,)
        commands += freeing if self._builder.thorough else []
        yield replace(
            scenario, title=f"{title} with a fault", commands=tuple(commands), faults=faults, present=present
        )

    def _is_aside(self, start: TrainStart, route: RoutePlan, contested: bool) -> bool:
        """Whether a train that waits there is nothing to a route, so that when it came does not matter."""
        if start.line:
            return not contested and (route.kind == "train" or not self._nears(route, start.line[0]))
        return start == self._builder.start(route) or start.section not in self._reach(route)

    def _nears(self, route: RoutePlan, line: str) -> bool:
        """Whether a route shunts up to a line, which a train on that bars (rule R17)."""
        outer = {name for end in self._plan.lines[line].ends for name in (end.section, *end.approach)}
        return not outer.isdisjoint(route.sections[-1:])

    def _first_block(self, route: RoutePlan) -> tuple[str, ...]:
        if route.kind != "train" or route.line is None:
            return ()
        return (self._plan.lines[route.line[0]].blocks[-route.line[1]],)

    def _onward(self, route: RoutePlan, protection: Protection) -> RoutePlan | None:
        """A route from its end for which the overlap lies in this way (rule R4)."""
        lies = protection.points.items()
        routes = self._plan.routes.get(route.end, ())
        return next((each for each in routes if all(each.points.get(n, lie) == lie for n, lie in lies)), None)

    def _model(self, route: RoutePlan) -> RoutePlan:
        """The derived row, since what a table leaves out is what matters."""
        return counterpart(route, self._derived) or route

    def _flank_signals(self, route: RoutePlan) -> list[str]:
        flanks = (
            flank for row in (route, self._model(route)) for each in row.protections for flank in each.flanks
        )
        return [signal for flank in flanks for signal in flank.signals]

    def _find_reach(self, route: RoutePlan) -> set[str]:
        """All that it or its train can hold, read or stand on."""
        plan = self._plan
        names = {route.end, plan.signals[route.start].before, *self._first_block(route)}
        for row in (route, self._model(route)):
            for protection in row.protections:
                names.update(claim_of(plan, row, protection).names)
        names |= {plan.sections[name].detector for name in names if name in plan.sections}
        for derailer in plan.derailers.values():
            if names & {derailer.name, derailer.point, derailer.beyond}:
                names.add(derailer.name)
        return names | set(self._builder.crossings(names))


def _title(route: RoutePlan) -> str:
    return route.command.removeprefix("route ")
