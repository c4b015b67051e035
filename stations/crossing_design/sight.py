"""Rule C5: what a road user must see of the line where only signs protect the crossing."""

from collections.abc import Mapping
from dataclasses import dataclass
from itertools import takewhile

from interlocking.phrases import N_, tr
from stations.crossing_design.clearance import clearance
from stations.crossing_design.site import STOPPING_DISTANCES, Road, Site
from stations.crossing_design.steps import KMH, WorkingStep, figure, working_step
from stations.crossing_design.timing import MANUAL_RESERVE

# Metres of sight for each km/h of line speed, and how far back the road user is.
TRIANGLES: Mapping[Road, tuple[float, float]] = {
    "main": (4, 33),
    "regional": (4, 33),
    "local": (5, 18),
    "street": (5, 8),
    "dirt": (5, 8),
    "footpath": (1.5, 3),
}


@dataclass(frozen=True, slots=True)
class RoadSpeed:
    speed: int
    stopping_distance: int
    needed: float  # sight along the line, from that far before the cross
    seen: float | None

    @property
    def is_safe(self) -> bool:
        return self.seen is not None and self.seen >= self.needed


@dataclass(frozen=True, slots=True)
class Sight:
    distance: float  # along the line, each way
    viewpoint: float  # before the St Andrew's cross; on a footpath, before the rail
    road_speeds: tuple[RoadSpeed, ...]
    speed_limit: int | None  # None if no speed is known to be safe
    steps: tuple[WorkingStep, ...]


def sight(site: Site) -> Sight:
    factor, viewpoint = TRIANGLES[site.road or "regional"]
    on_foot = site.road == "footpath"
    note = N_("From {metres} m before the rail.") if on_foot else N_("From {metres} m before the cross.")
    if not site.road:
        note = N_("From {metres} m before the cross; a public road is assumed.")
    numbers = f"{factor} × {figure(site.speed)}"
    triangle = working_step(
        "C5",
        N_("Sight along the line"),
        "Sp",
        f"{factor} × V",
        numbers,
        factor * site.speed,
        "m",
        tr(note, viewpoint),
    )
    steps = {} if on_foot else {speed: _sight_for(site, speed) for speed in STOPPING_DISTANCES}
    speeds = tuple(
        RoadSpeed(speed, STOPPING_DISTANCES[speed], step.value, _seen(site, speed, viewpoint))
        for speed, step in steps.items()
    )
    # A driver may always go slower than the limit, so every lower speed must be safe too.
    limit = max((each.speed for each in takewhile(lambda each: each.is_safe, speeds)), default=None)
    return Sight(triangle.value, viewpoint, speeds, limit, (triangle, *steps.values()))


def _sight_for(site: Site, speed: int) -> WorkingStep:
    stopping = STOPPING_DISTANCES[speed]
    length = clearance(site, "manual").crossing_length
    time = (stopping + site.vehicle_length + length) / (speed / KMH) + MANUAL_RESERVE
    return working_step(
        "C5",
        tr("Sight for {speed} km/h on the road", speed),
        f"S{speed}",
        f"(({stopping} + Lv + d) / v + {MANUAL_RESERVE}) × V",
        f"(({stopping} + {figure(site.vehicle_length)} + {figure(length)}) / ({speed} / {KMH})"
        f" + {MANUAL_RESERVE}) × {figure(site.speed)} / {KMH}",
        time * site.speed / KMH,
        "m",
    )


def _seen(site: Site, speed: int, viewpoint: float) -> float | None:
    """The triangle's sight is unbroken from its viewpoint on, so it also holds for any nearer place."""
    measured: float | None = getattr(site, f"sight_{speed}")
    if measured is None and STOPPING_DISTANCES[speed] <= viewpoint:
        return site.sight
    return measured
