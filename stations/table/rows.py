"""The control table as plain data: what `ctc table --json` prints."""

from typing import TypedDict

from interlocking.plan import Plan, Position, Protection, RouteKind, RoutePlan
from stations.network import Station
from stations.table.conflicts import conflicts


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
    variants_left_out: bool
    conflicts: list[int]


def station_rows(plan: Plan, station: Station) -> list[RouteRow]:
    """A station's rows, numbered from 1: train routes, then shunt routes."""
    routes = [route for signal in station.signals for route in plan.routes.get(signal, ())]
    routes.sort(key=lambda route: route.kind != "train")
    numbered = enumerate(zip(routes, conflicts(plan, routes), strict=True), 1)
    return [_row(station.id, number, route, others) for number, (route, others) in numbered]


def _row(station: str, number: int, route: RoutePlan, conflicting: list[int]) -> RouteRow:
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
        "variants_left_out": route.variants_left_out,
        "conflicts": conflicting,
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
