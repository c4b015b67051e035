"""A crossing's whole calculation."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

from interlocking.phrases import Phrase, as_phrase
from interlocking.plan import Settings
from stations.crossing_design.checks import DesignCheck, check, density_class
from stations.crossing_design.clearance import ZONE_BEFORE, ZONE_BEYOND, clearance
from stations.crossing_design.sight import Sight, sight
from stations.crossing_design.site import INPUTS, METHODS, Method, Site
from stations.crossing_design.steps import WorkingStep
from stations.crossing_design.timing import Phase, Timing, timing


@dataclass(frozen=True, slots=True)
class MethodResult:
    """What one method gives. Nothing switches a passive crossing on, so its later figures are None."""

    crossing_length: float
    clear_time: float
    stopping_distance: float
    steps: tuple[WorkingStep, ...]
    approach_time: float | None = None
    strike_in: float | None = None
    warning_time: float | None = None
    holding_time: float | None = None
    phases: tuple[Phase, ...] = ()


@dataclass(frozen=True, slots=True)
class DangerZone:
    """At right angles to the line, in the order that a road user crosses it."""

    before: float
    tracks: float
    beyond: float


@dataclass(frozen=True, slots=True)
class Design:
    site: Site
    methods: Mapping[Method, MethodResult]
    danger_zone: DangerZone
    sight: Sight
    density_class: str | None
    checks: tuple[DesignCheck, ...]

    @property
    def result(self) -> MethodResult:
        return self.methods[self.site.method]

    @property
    def steps(self) -> tuple[WorkingStep, ...]:
        return self.result.steps + (self.sight.steps if self.site.is_passive else ())

    @property
    def given(self) -> dict[Phrase, Phrase]:
        """By label: the facts that every crossing has, and any other that is not at its default."""
        usual = Site(speed=self.site.speed)
        always = ("speed", "protection", "angle", "road_width", "tracks", "method")
        return {
            as_phrase(kind.label): kind.show(getattr(self.site, name))
            for name, kind in INPUTS.items()
            if name in always or getattr(self.site, name) != getattr(usual, name)
        }


def design_crossing(site: Site) -> Design:
    return Design(
        site=site,
        methods={method: _result(site, method) for method in METHODS},
        danger_zone=DangerZone(ZONE_BEFORE, site.outer_axes, ZONE_BEYOND),
        sight=sight(site),
        density_class=None if site.vehicles is None else density_class(site.vehicles),
        checks=check(site),
    )


def timing_in_network(site: Site, settings: Settings) -> Timing:
    """Rule C3 for a crossing with lights or barriers that runs on a network's configured times."""
    configured = replace(
        site,
        warning_time=max(site.warning_time, settings.warning_time),
        lowering_time=settings.lowering_time,
        raising_time=settings.raising_time,
    )
    return timing(configured, "annex")


def _result(site: Site, method: Method) -> MethodResult:
    return MethodResult(**vars(clearance(site, method) if site.is_passive else timing(site, method)))
