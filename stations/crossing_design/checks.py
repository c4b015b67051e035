"""What a site must meet. Each check answers whether it does (None: it cannot say), and why."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial, reduce
from typing import Literal

from interlocking.phrases import N_, Phrase, tr, with_phrases
from stations.crossing_design.sight import TRIANGLES, sight
from stations.crossing_design.site import Site
from stations.crossing_design.steps import rounded
from stations.crossing_design.timing import timing

Status = Literal["pass", "fail", "not-applicable"]
Finding = tuple[bool | None, Phrase]

_PASSIVE_ONLY: Finding = None, tr("Only for a crossing with signs alone.")
_ACTIVE_ONLY: Finding = None, tr("Only for a crossing with lights or barriers.")


@dataclass(frozen=True, slots=True)
class DesignCheck:
    id: str
    rule: str
    title: str
    status: Status
    message: str
    message_phrase: Phrase | None = None


def check(site: Site) -> tuple[DesignCheck, ...]:
    statuses: dict[bool | None, Status] = {True: "pass", False: "fail", None: "not-applicable"}
    checks = []
    for name, rule, title, examine in _CHECKS:
        met, message = examine(site)
        checks.append(DesignCheck(name, rule, title, statuses[met], **with_phrases(message=message)))
    return tuple(checks)


def density_class(vehicles: int) -> str:
    classes = (
        (7000, N_("very dense")),
        (2500, N_("dense")),
        (250, N_("medium")),
        (26, N_("light")),
        (0, N_("occasional")),
    )
    return next(name for least, name in classes if vehicles >= least)


def _at_least(given: float, needed: float, what: Phrase) -> Finding:
    return given >= needed, tr(
        "{what} {given} m; at least {needed} m is needed.", what, rounded(given), rounded(needed, 1)
    )


def _strike_in(site: Site) -> Finding:
    if site.is_passive:
        return _ACTIVE_ONLY
    if site.detector is None:
        return None, tr("No built strike-in point is given.")
    return _at_least(site.detector, timing(site, site.method).strike_in, tr("The detector's distance is"))


def _coupling(site: Site) -> Finding:
    if site.coupled is None:
        return None, tr("No coupled crossing is given.")
    return site.coupled <= 1000, tr(
        "They are {metres} m apart; at most 1000 m is allowed.", rounded(site.coupled)
    )


def _passive_speed(site: Site) -> Finding:
    if not site.is_passive:
        return _PASSIVE_ONLY
    return site.speed <= 100, tr(
        "The line speed is {speed} km/h; signs alone serve up to 100.", rounded(site.speed)
    )


def _sight_triangle(site: Site) -> Finding:
    if not site.is_passive:
        return _PASSIVE_ONLY
    needed = sight(site).distance
    seen = _pedestrian_sight(site) if site.road == "footpath" else site.sight
    if seen is None:
        return None, tr("The sight is not given; {needed} m is needed.", rounded(needed, 1))
    return _at_least(seen, needed, tr("The line is seen for"))


def _road_speed_limit(site: Site) -> Finding:
    if not site.is_passive or site.road == "footpath":
        return None, tr("Only for a road with signs alone.")
    view = sight(site)
    if view.speed_limit is None:
        slowest = view.road_speeds[0]
        needs = tr("5 km/h needs {needed} m of sight", math.ceil(slowest.needed))
        if slowest.seen is None:
            return None, tr("The sight is not given; {needs}.", needs)
        return False, tr(
            "No road speed is safe: {needs}, and there is {seen} m.", needs, rounded(slowest.seen)
        )
    message = tr("Limit the road to {speed} km/h", view.speed_limit)
    if faster := next((each for each in view.road_speeds if each.speed > view.speed_limit), None):
        message += tr(
            "; {speed} km/h needs {needed} m of sight from {metres} m before the cross",
            faster.speed,
            math.ceil(faster.needed),
            faster.stopping_distance,
        )
    return True, message + "."


def _least_protection(site: Site) -> tuple[Literal["barriers", "lights"], Phrase] | None:
    """The strictest demand that the known facts make, and its cause."""
    vehicles = site.vehicles or 0
    if site.line == "main" and site.road in (N_("main"), N_("regional")):
        return "barriers", tr("A {road} road over a main line", tr(site.road))
    if site.line == "main" and site.speed > 120:
        return "barriers", tr("A main line above 120 km/h")
    if site.line == "other" and vehicles > 5000:
        return "barriers", tr("Traffic of over 5000 vehicles a day")
    if site.line == "main" and site.road == "local":
        return "lights", tr("A local road over a main line")
    if site.line == "other" and vehicles > 3000:
        return "lights", tr("Traffic of over 3000 vehicles a day")
    return ("lights", tr("A line above 100 km/h")) if site.speed > 100 else None


def _protection(site: Site) -> Finding:
    if site.road == "footpath":
        return None, tr("The classes are those of roads; a footpath may need chicanes.")
    verdict = (
        tr("Barriers meet every class of line and road.")
        if site.has_barriers
        else tr("Signs would be enough.")
    )
    if least := _least_protection(site):
        needed, cause = least
        verdict = tr("{cause} needs at least {needed}.", cause, tr(needed))
        if site.is_passive or (needed == "barriers" and not site.has_barriers):
            return False, verdict
    if not site.has_barriers:
        if site.line is None:
            return None, tr("The class of line is not given.")
        if site.line == "main" and site.road is None:
            return None, tr("The class of road is not given.")
        if site.line == "other" and site.vehicles is None:
            return None, tr("The road traffic is not given.")
    return True, verdict


def _angle(site: Site) -> Finding:
    meets = tr("The road meets the line at {angle}°", rounded(site.acute_angle))
    if site.acute_angle >= 60 or site.is_passive:
        return site.acute_angle >= 60, tr("{meets}; at least 60° is needed.", meets)
    if site.acute_angle < 45:
        return False, tr("{meets}; at least 60° is needed, or 45° by exception.", meets)
    return site.angle_consent, tr("{meets}; under 60° needs the safety authorities' approval.", meets)


def _road_width(site: Site) -> Finding:
    if site.road == "footpath":
        return None, tr("Only for a road.")
    met, message = _at_least(site.road_width, 3, tr("The road's width is"))
    return met, tr(
        "{finding} Under 5.5 m, provide a passing place.", message
    ) if site.road_width < 5.5 else message


def _next_crossing(site: Site) -> Finding:
    if site.next_crossing is None:
        return None, tr("The distance is not given.")
    if site.road == "footpath":
        usual = exceptional = 500
    elif site.line == "main":
        usual, exceptional = (2500, 2000) if site.speed > 100 else (2000, 1500)
    elif site.line == "other":
        usual, exceptional = 1000, 700
    else:
        return None, tr("The class of line is not given.")
    return _at_least(site.next_crossing, exceptional if site.hard_terrain else usual, tr("The distance is"))


def _main_signal(site: Site) -> Finding:
    if site.is_passive:
        return _ACTIVE_ONLY
    if site.signal is None:
        return None, tr("No main signal is given.")
    return site.signal > 50, tr(
        "The crossing is {metres} m behind it; more than 50 m is needed.", rounded(site.signal)
    )


def _one_installation(site: Site) -> Finding:
    if site.is_passive:
        return _ACTIVE_ONLY
    if site.other_line is None:
        return None, tr("No second line is given.")
    away = tr("The second line is {metres} m away", rounded(site.other_line))
    if site.other_line_within(22):
        return False, tr("{away}; under 22 m, design one crossing over all the tracks.", away)
    return True, tr("{away}, and may have its own installation.", away)


def _traffic_lights(site: Site) -> Finding:
    if site.is_passive:
        return _ACTIVE_ONLY
    if site.traffic_lights == "none":
        return None, tr("No road traffic lights are given.")
    if site.traffic_lights == "linked":
        return True, tr("They are linked to the crossing.")
    if site.junction is None:
        return None, tr("The distance to the junction is not given.")
    return site.junction >= 50, tr(
        "They are {metres} m away; under 50 m they must be linked.", rounded(site.junction)
    )


def _junction_room(site: Site) -> Finding:
    if site.junction is None:
        return None, tr("No road junction is given.")
    return _at_least(site.junction, site.vehicle_length + 3, tr("The room for the longest vehicle is"))


def _density(site: Site) -> Finding:
    if site.vehicles is None:
        return None, tr("The road traffic is not given.")
    traffic = tr(
        "{vehicles} vehicles a day is {density} traffic", site.vehicles, tr(density_class(site.vehicles))
    )
    if not site.rests_closed:
        return None, tr("{traffic}; the class limits only barriers that rest closed.", traffic)
    frequent = 120 if site.tracks == 1 else 250
    message = tr(
        "{traffic}; resting closed needs under 250 vehicles and over {frequent} trains a day.",
        traffic,
        frequent,
    )
    if site.vehicles >= 250:
        return False, message
    return (None if site.trains is None else site.trains > frequent), message


def _pedestrian_sight(site: Site) -> float | None:
    if site.pedestrian_sight is None and site.road == "footpath":
        return site.sight
    return site.pedestrian_sight


def _chicanes(site: Site) -> Finding:
    seen = _pedestrian_sight(site)
    if site.road != "footpath" and site.pedestrians is None and seen is None:
        return None, tr("No path for pedestrians is given.")
    needed = TRIANGLES["footpath"][0] * site.speed
    causes = {
        tr("the line speed is above 100 km/h"): site.speed > 100,
        tr("pedestrians see less than {needed} m of the line", rounded(needed, 1)): seen is not None
        and seen < needed,
        tr("over 6000 people cross a day"): (site.pedestrians or 0) > 6000,
    }
    if found := [cause for cause, holds in causes.items() if holds]:
        state = tr("provided, as needed") if site.chicanes else tr("needed")
        why = reduce(partial(tr, N_("{one}, and {other}")), found)
        return site.chicanes, tr("Chicanes are {state}: {why}.", state, why)
    if site.chicanes:
        return True, tr("Chicanes are provided.")
    if seen is None or site.pedestrians is None:
        return None, tr("The pedestrians' sight and number are not both given.")
    return True, tr("No chicanes are needed.")


_CHECKS: tuple[tuple[str, str, str, Callable[[Site], Finding]], ...] = (
    ("strike-in", "C3", N_("Strike-in as built"), _strike_in),
    ("coupling", "X6", N_("Coupled crossings"), _coupling),
    ("passive-speed", "C5", N_("Speed with signs alone"), _passive_speed),
    ("sight", "C5", N_("Sight triangle"), _sight_triangle),
    ("road-speed-limit", "C5", N_("Road speed limit"), _road_speed_limit),
    ("protection", "C6", N_("Kind of protection"), _protection),
    ("angle", "C6", N_("Crossing angle"), _angle),
    ("road-width", "C6", N_("Road width"), _road_width),
    ("next-crossing", "C6", N_("Next crossing"), _next_crossing),
    ("main-signal", "C6", N_("Main signal"), _main_signal),
    ("one-installation", "C6", N_("One installation"), _one_installation),
    ("traffic-lights", "C6", N_("Road traffic lights"), _traffic_lights),
    ("junction", "C6", N_("Room before a junction"), _junction_room),
    ("density", "C6", N_("Traffic density"), _density),
    ("chicanes", "C6", N_("Pedestrian chicanes"), _chicanes),
)
