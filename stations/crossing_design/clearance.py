"""How long the crossing is, and how long the slowest road vehicle takes to leave it."""

import math
from dataclasses import dataclass

from interlocking.phrases import N_, joined, tr
from stations.crossing_design.site import STOPPING_DISTANCES, Method, Site
from stations.crossing_design.steps import KMH, WorkingStep, figure, rounded, working_step

# The danger zone, from the axis of the nearest and of the farthest track.
ZONE_BEFORE = 3.8
ZONE_BEYOND = 2.8
NARROWEST_LANE = 3.5


@dataclass(frozen=True)
class Clearance:
    crossing_length: float  # d
    clear_time: float  # Tz
    stopping_distance: float
    steps: tuple[WorkingStep, ...]


def crossing_length(site: Site) -> WorkingStep:
    """Rule C1."""
    lane = max(site.road_width / 2, NARROWEST_LANE)
    angle = math.radians(site.acute_angle)
    length = (ZONE_BEFORE + ZONE_BEYOND + site.outer_axes) / math.sin(angle) + lane / math.tan(angle)
    degrees = f"{figure(site.acute_angle)}°"
    notes = []
    if site.angle > 90:
        notes.append(tr("α is the acute angle, 180° − {angle}°.", rounded(site.angle)))
    if lane > site.road_width / 2:
        notes.append(tr("B is never less than {metres} m.", NARROWEST_LANE))
    if site.outer_axes and site.track_spacing is None:
        notes.append(tr("Dk is assumed to be {metres} m.", rounded(site.outer_axes)))
    return working_step(
        "C1",
        N_("Crossing length"),
        "d",
        f"({ZONE_BEFORE} + {ZONE_BEYOND} + Dk) / sin α + B / tan α",
        f"({ZONE_BEFORE} + {ZONE_BEYOND} + {figure(site.outer_axes)}) / sin {degrees}"
        f" + {figure(lane)} / tan {degrees}",
        length,
        "m",
        joined(notes, " "),
    )


def clearance(site: Site, method: Method) -> Clearance:
    """Rule C2, or its counterpart in rule C4."""
    length = crossing_length(site)
    if method == "annex":
        rule, stopping, speed = "C2", 3, site.road_speed or 7
    else:
        rule, stopping, speed = "C4", STOPPING_DISTANCES[5], site.road_speed or 5
        if measured := site.crossing_length:
            note = tr("From the road signal.")
            if measured < length.value:
                note = joined(
                    (note, tr("Check it: rule C1 gives more, {metres} m.", rounded(length.value))), " "
                )
            length = working_step(rule, length.title, "d", N_("as measured"), "", measured, "m", note)
    time = working_step(
        rule,
        N_("Time to clear the zone"),
        "Tz",
        f"({stopping} + Lv + d) / v",
        f"({stopping} + {figure(site.vehicle_length)} + {figure(length.value)}) / ({figure(speed)} / {KMH})",
        (stopping + site.vehicle_length + length.value) / (speed / KMH),
        "s",
    )
    return Clearance(length.value, time.value, stopping, (length, time))
