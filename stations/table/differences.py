"""How an engineer's control table differs from the derived one."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from interlocking.plan import Plan, RoutePlan
from stations.table.rows import protection_row


def counterpart(route: RoutePlan, derived: Plan) -> RoutePlan | None:
    """The derived row that a given one stands for: of those between its ends, the one most like it."""

    def unlikeness(row: RoutePlan) -> tuple[int, bool]:
        return len(set(row.sections) ^ set(route.sections)), set(row.via) != set(route.via)

    rows = [
        row for row in derived.routes.get(route.start, ()) if (row.end, row.kind) == (route.end, route.kind)
    ]
    return min(rows, key=unlikeness, default=None)


def differences(plan: Plan, derived: Plan) -> list[str]:
    found, matched = [], set()
    for route in (route for routes in plan.routes.values() for route in routes):
        if model := counterpart(route, derived):
            matched.add(model)
            found += [f"{_title(route)}: {each}" for each in route_differences(route, model)]
    missing = (route for routes in derived.routes.values() for route in routes if route not in matched)
    return found + [f"{_title(route)}: the table does not have this route" for route in missing]


def route_differences(route: RoutePlan, model: RoutePlan) -> Iterator[str]:
    yield from _in_rows(_path(route), _path(model))
    basic, *others = map(protection_row, route.protections)
    derived, *models = map(protection_row, model.protections)
    yield from _in_rows(basic, derived)
    if len(others) != len(models):
        yield f"other_overlaps has {len(others)}, where the derived table has {len(models)}"
    for number, pair in enumerate(zip(others, models, strict=False), 1):
        yield from (f"in other overlap {number}, {each}" for each in _in_rows(*pair))


def _path(route: RoutePlan) -> Mapping[str, Any]:
    return {"sections": route.sections, "points": route.points, "shunt_signals": route.shunt_signals}


def _in_rows(given: Mapping[str, Any], model: Mapping[str, Any]) -> Iterator[str]:
    for key in model:
        yield from (f"{key} {each}" for each in _in_column(given[key], model[key]))


def _in_column(
    given: Sequence[str] | Mapping[str, str], model: Sequence[str] | Mapping[str, str]
) -> Iterator[str]:
    yield from (f"lacks {name}" for name in model if name not in given)
    yield from (f"adds {name}" for name in given if name not in model)
    if isinstance(given, Mapping) and isinstance(model, Mapping):
        for name, lie in given.items():
            if model.get(name, lie) != lie:
                yield f"has {name} {lie}, where the derived table has {model[name]}"
    elif [name for name in given if name in model] != [name for name in model if name in given]:
        yield "has another order"


def _title(route: RoutePlan) -> str:
    via = f" via {' '.join(route.via)}" if route.via else ""
    return f"{'shunt ' * (route.kind == 'shunt')}{route.start} – {route.end}{via}"
