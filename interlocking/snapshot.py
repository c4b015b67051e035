"""An area's whole state as JSON's types, and back. A field that is missing keeps its first value."""

from copy import copy
from dataclasses import replace
from typing import Any

import msgspec

from interlocking.area import Area
from interlocking.elements import Alarm, Element
from interlocking.messages import Timer
from interlocking.plan import Protection
from interlocking.routes.claims import claim_of
from interlocking.routes.queueing import enlist
from interlocking.routes.route import Route, Stored

Saved = dict[str, Any]

_AREA = ("routes_made", "unknown_trains", "places_given", "outage", "standstill", "unjudged")
_ROUTE = ("permit", "locked", "entered", "arrived", "releasing", "on_sight", "halted")


def dump(area: Area) -> Saved:
    saved = {
        **{key: getattr(area, key) for key in _AREA},
        "elements": {name: _dump_element(element) for name, element in area.elements.items()},
        "routes": [_dump_route(route) for route in area.routes.values()],
        "queue": sorted(
            (each for waiting in area.queued_at.values() for each in waiting), key=lambda each: each.place
        ),
        "timers": list(area.running_timers()),
    }
    # Through JSON, so that nothing saved is shared with the running area.
    return dict(msgspec.json.decode(msgspec.json.encode(saved)))


def restore(area: Area, saved: Saved) -> None:
    """The area must be fresh, and of the same plan."""
    for key in _AREA:
        setattr(area, key, copy(saved.get(key, getattr(area, key))))
    for name, state in saved["elements"].items():
        element = area.elements[name]
        for key in element.KEPT:
            if key in state:
                setattr(element, key, copy(state[key]))
        element.alarms = msgspec.convert(state["alarms"], dict[str, Alarm])
    area.trains.update((number, section) for section in area.sections.values() for number in section.trains)
    for state in saved["routes"]:
        _restore_route(area, state)
    for stored in msgspec.convert(saved["queue"], list[Stored]):
        enlist(area, stored)
    for timer in msgspec.convert(saved["timers"], list[Timer]):
        area.elements[timer.element].timers[timer.kind, timer.route] = timer.deadline


def _dump_element(element: Element) -> Saved:
    return {key: getattr(element, key) for key in element.KEPT} | {"alarms": element.alarms}


def _dump_route(route: Route) -> Saved:
    plan = route.plan
    return {
        "id": route.id,
        # By its track, not its place in the table, which a later release may order otherwise.
        "row": {"start": plan.start, "end": plan.end, "kind": plan.kind, "sections": plan.sections},
        "purpose": route.purpose,
        "protection": route.protection,
        "freed": len(plan.sections) - len(route.path),
        "overlap": bool(route.claim.overlap),
        "positions": list(route.claim.positions.items()),
        **{key: getattr(route, key) for key in _ROUTE},
    }


def _restore_route(area: Area, state: Saved) -> None:
    row = state["row"]
    plan = next(
        each
        for each in area.plan.routes[row["start"]]
        if (each.end, each.kind, list(each.sections)) == (row["end"], row["kind"], row["sections"])
    )
    protection = msgspec.convert(state["protection"], Protection)
    claim = claim_of(area.plan, plan, protection, state["freed"], state["overlap"])
    claim = replace(claim, positions=dict(state["positions"]))
    flags = {key: state[key] for key in _ROUTE if key in state}
    route = Route(state["id"], plan, protection, state["purpose"], area.signals[plan.start], claim, **flags)
    area.routes[route.id] = route
    if claim.path or not route.entered:
        route.signal.started.append(route)
    for name in claim.names:
        area.elements[name].routes.append(route)
