"""Each element's state, in the one JSON shape that scripts, the API and the console share."""

from typing import Any

from interlocking.alarm_endings import ENDINGS
from interlocking.alarms import CAUSES
from interlocking.area import Area
from interlocking.commands.vocabulary import REGISTERED
from interlocking.crossings.crossing import Crossing
from interlocking.crossings.protection import waits_for
from interlocking.crossings.view import crossing_view
from interlocking.elements import Element, Line, Point, Section, Signal, Station, Switch
from interlocking.obstacles import worded
from interlocking.phrases import with_phrases

View = dict[str, Any]


def view(area: Area, element: Element) -> View:
    shown: View = {
        "kind": element.kind,
        "blocked": element.blocked,
        "note": element.note,
        "alarm": _alarm_state(element),
        "alarms": _alarms(element),
        "timers": {kind.value: deadline for (kind, _), deadline in sorted(element.timers.items())},
    }
    if isinstance(element, Section):
        shown |= _section(element)
    if isinstance(element, Switch):
        shown |= _switch(element)
    elif isinstance(element, Signal):
        shown |= _signal(area, element)
    elif isinstance(element, Line):
        shown |= _line(element)
    elif isinstance(element, Station):
        shown |= _station(element)
    elif isinstance(element, Crossing):
        shown |= crossing_view(area, element)
    return shown


def _alarm_state(element: Element) -> str:
    if not element.alarms:
        return "none"
    return "acknowledged" if all(alarm.acknowledged for alarm in element.alarms.values()) else "new"


def _alarms(element: Element) -> list[View]:
    return [
        {
            "cause": cause,
            "priority": CAUSES[cause].priority,
            **_alarm_words(element, cause, alarm.active),
            "since": alarm.since,
            "active": alarm.active,
            "acknowledged": alarm.acknowledged,
        }
        for cause, alarm in sorted(element.alarms.items())
    ]


def _alarm_words(element: Element, cause: str, active: bool) -> View:
    standing = CAUSES[cause].wording, CAUSES[cause].advice
    wording, advice = standing if active else ENDINGS.get(cause, standing)
    return with_phrases(message=worded(wording, element.name), advice=advice)


def _section(section: Section) -> View:
    use = _use(section) if section.routes else None
    return {
        "occupancy": section.occupancy,
        "locked": use is not None,
        "use": use,
        "train": section.trains[0] if section.trains else None,
        "trains": list(section.trains),
    }


def _use(section: Section) -> str | None:
    route = section.path_of or next(iter(section.overlap_of), None)
    if route is None:
        return None
    if route.state in ("forming", "releasing"):
        return route.state
    return route.plan.kind if section.name in route.path else "overlap"


def _switch(switch: Switch) -> View:
    holders = switch.held_by
    shown = {"position": switch.position, "commanded": switch.commanded, "local": switch.local}
    if not isinstance(switch, Point):
        return shown | {"locked": bool(holders)}
    flank = any(switch.name not in route.claim.path + route.claim.overlap for route in holders)
    return shown | {"locked": bool(holders or switch.path_of or switch.overlap_of), "flank": flank}


def _signal(area: Area, signal: Signal) -> View:
    route = signal.route
    return {
        "aspect": signal.aspect,
        "route": route.state if route else "idle",
        "end": route.plan.end if route else None,
        "route_kind": route.purpose if route else None,
        "queued": [
            {
                "end": each.request.end,
                "via": list(each.request.via),
                "place": each.place,
                **with_phrases(waiting=each.waiting),
            }
            for each in area.queued_at.get(signal.name, ())
        ],
        "fleet": signal.fleet,
        "held": any(signal.name in each.claim.flank_signals for each in signal.routes),
        "stopped": signal.stopped,
        "failed_lamps": list(signal.failed_lamps),
        "approach": signal.approach,
        "order": signal.order,
        "crossing": waits_for(area, signal) if signal.crossings else None,
    }


def _line(line: Line) -> View:
    return {
        "direction": line.station_at(line.direction),
        "requested": line.station_at(line.requested),
        "sender": line.direction,
        "used": line.used,
    }


def _station(station: Station) -> View:
    return {
        "counters": dict.fromkeys(REGISTERED, 0) | station.counters,
        "holder": station.holder,
        "asked_by": station.asked_by,
        "offered_to": station.offered_to,
        "ars": station.ars,
        "power": "on" if station.powered else "off",
        "lighting": station.lighting,
    }
