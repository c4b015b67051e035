"""A crossing's times, from its keys in the network file."""

from dataclasses import fields, replace

from msgspec import Struct

from interlocking.plan import Settings
from stations.crossing_design import Site, timing_in_network
from stations.file.schema import CrossingSpec

CLOSE_LINES = 25  # two lines nearer than this close their inner barrier after their outer one


class Times(Struct, frozen=True):
    barriers: tuple[tuple[str, ...], ...]
    warning: float
    closing: float
    approach: float


def site_of(spec: CrossingSpec, speed: float, second_line: float | None) -> Site:
    """The crossing as the design calculation takes it. Raises BadInput if it is impossible."""
    return Site(
        speed=speed,
        protection=spec.protection,
        angle=spec.angle,
        road_width=spec.road_width,
        tracks=len(spec.over),
        track_spacing=spec.track_spacing,
        road_speed=spec.road_speed,
        vehicle_length=spec.vehicle_length,
        slowest_train=spec.slowest_train,
        rests_closed=spec.rests_closed,
        junction_time=spec.traffic_lights,
        other_line=second_line,
    )


def inputs_of(site: Site, settings: Settings) -> dict[str, object]:
    """What has to be entered in the calculation sheet for this crossing."""
    times = {name: getattr(settings, name) for name in ("warning_time", "lowering_time", "raising_time")}
    site = replace(site, **times)
    return {each.name: value for each in fields(site) if (value := getattr(site, each.name)) != each.default}


def times_of(site: Site, settings: Settings) -> Times:
    timing = timing_in_network(site, settings)
    barriers = _barriers(site)
    # The road junction is cleared under the warning lights, before any barrier moves.
    warning = timing.warning_time + site.junction_time
    closing = warning + len(barriers) * settings.lowering_time
    # Rule X4: it may have to finish raising first.
    cycle = closing + settings.raising_time * bool(barriers)
    return Times(barriers, warning, closing, max(timing.approach_time, cycle))


def _barriers(site: Site) -> tuple[tuple[str, ...], ...]:
    exits = (("exit",),) if site.protection == "full-barriers" else ()
    if not site.has_barriers:
        return ()
    if site.other_line is None:
        return (("entry",), *exits)
    return (("outer",), ("inner",), *exits) if site.other_line < CLOSE_LINES else (("outer", "inner"), *exits)
