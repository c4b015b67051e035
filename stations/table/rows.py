"""The control table as plain data: what `ctc table --json` prints."""

from collections.abc import Iterator
from itertools import combinations
from typing import TypedDict

from interlocking.plan import Plan, Position, Protection, RouteKind, RoutePlan
from interlocking.routes.claims import claim_of, clash, plans_conflict
from stations.network import Station


class ProtectionRow(TypedDict):
    overlap: list[str]
    overlap_points: dict[str, Position]
    flank_points: dict[str, Position]
    flank_signals: list[str]
    flank_sections: list[str]


class RouteRow(ProtectionRow):
    """One route of a control table. `conflicts` are the numbers of other rows of its station."""

    station: str
    number: int
    start: str
    end: str
    kind: RouteKind
    via: list[str]
    sections: list[str]
    points: dict[str, Position]
    other_overlaps: list[ProtectionRow]
    shunt_signals: list[str]
    line: str | None
    length: float
    slow: bool
    conflicts: list[int]


def station_rows(plan: Plan, station: Station) -> list[RouteRow]:
    """A station's rows, numbered from 1: train routes, then shunt routes."""
    routes = [route for signal in station.signals for route in plan.routes.get(signal, ())]
    routes.sort(key=lambda route: route.kind != "train")
    rows = [_row(station.id, number, route) for number, route in enumerate(routes, 1)]
    for one, other in _conflicts(plan, routes):
        rows[one]["conflicts"].append(other + 1)
        rows[other]["conflicts"].append(one + 1)
    return rows


def _conflicts(plan: Plan, routes: list[RoutePlan]) -> Iterator[tuple[int, int]]:
    """Rule R3. Only a route and its onward route have more to compare than their basic claims."""
    claims = [claim_of(plan, route, route.protections[0]) for route in routes]
    for (one, a), (other, b) in combinations(enumerate(routes), 2):
        follow = a.end == b.start or b.end == a.start
        if plans_conflict(a, b, plan) if follow else clash(claims[one], claims[other]):
            yield one, other


def _row(station: str, number: int, route: RoutePlan) -> RouteRow:
    basic, *others = route.protections
    return {
        "station": station,
        "number": number,
        "start": route.start,
        "end": route.end,
        "kind": route.kind,
        "via": list(route.via),
        "sections": list(route.sections),
        "points": dict(route.points),
        **protection_row(basic),
        "other_overlaps": [protection_row(other) for other in others],
        "shunt_signals": list(route.shunt_signals),
        "line": route.line[0] if route.line else None,
        "length": route.length,
        "slow": route.slow,
        "conflicts": [],
    }


def protection_row(protection: Protection) -> ProtectionRow:
    flanks = protection.flanks
    return {
        "overlap": list(protection.overlap),
        "overlap_points": dict(protection.points),
        "flank_points": dict(sorted(need for flank in flanks for need in flank.points.items())),
        "flank_signals": sorted({signal for flank in flanks for signal in flank.signals}),
        "flank_sections": sorted({section for flank in flanks for section in flank.sections}),
    }
