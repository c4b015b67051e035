"""When a crossing must be switched on, by the regulation's Annex 2 and by the road design manual."""

import math
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from typing import Literal

from interlocking.phrases import N_, joined, tr
from stations.crossing_design.clearance import Clearance, clearance
from stations.crossing_design.site import Method, Site
from stations.crossing_design.steps import KMH, WorkingStep, figure, rounded, settled, working_step

MANUAL_RESERVE = 6
HOLDING_FACTOR = 1.2

PhaseKind = Literal["warning", "lowering", "margin"]


@dataclass(frozen=True, slots=True)
class Phase:
    """A term of the approach time. They are listed in the order in which they pass."""

    kind: PhaseKind
    name: str
    symbol: str
    seconds: float


@dataclass(frozen=True)
class Timing(Clearance):
    approach_time: float  # Tpr
    strike_in: float  # Su
    warning_time: float  # what the equipment must be set to, lengthened if need be
    holding_time: float  # Top
    phases: tuple[Phase, ...]  # they add up to the approach time


def timing(site: Site, method: Method) -> Timing:
    zone = clearance(site, method)
    rule = "C3" if method == "annex" else "C4"
    phases, approach_steps = _by_annex(site, zone) if method == "annex" else _by_manual(site, zone)
    approach = _total(phases)
    strike_in = working_step(
        rule,
        N_("Strike-in distance"),
        "Su",
        "Tpr × V",
        f"{figure(approach)} × {figure(site.speed)} / {KMH}",
        approach * site.speed / KMH,
        "m",
    )
    slowest, holding = _holding(site, strike_in.value)
    return Timing(
        crossing_length=zone.crossing_length,
        clear_time=zone.clear_time,
        stopping_distance=zone.stopping_distance,
        approach_time=approach,
        strike_in=strike_in.value,
        warning_time=phases[0].seconds,
        holding_time=holding.value,
        phases=tuple(phases),
        steps=(*zone.steps, *approach_steps, strike_in, slowest, holding),
    )


def _by_annex(site: Site, zone: Clearance) -> tuple[list[Phase], list[WorkingStep]]:
    """Rule C3."""
    phases = list(_annex_phases(site))
    steps = []
    if (shortfall := settled(zone.clear_time - _total(phases))) >= 0:
        # Tpr must exceed Tz, so a tie costs a second too.
        phases = _with_longer_warning(phases, math.floor(shortfall) + 1)
        warning = figure(site.warning_time)
        steps.append(
            working_step(
                "C3",
                N_("Lengthened warning"),
                "tb",
                tr("{warning} + whole seconds until Tpr > Tz", rounded(site.warning_time)),
                f"{warning} + {figure(phases[0].seconds - site.warning_time)}",
                phases[0].seconds,
                "s",
            )
        )
    return phases, [*steps, _sum("C3", N_("Approach time"), "Tpr", phases)]


def _annex_phases(site: Site) -> Iterator[Phase]:
    lowering = max(12, site.lowering_time)
    phases = [Phase("warning", N_("warning"), "tb", site.warning_time)]
    if site.has_barriers:
        phases.append(Phase("lowering", N_("lowering"), "ts", lowering))
    if site.protection == "full-barriers":
        phases.append(Phase("lowering", N_("exit barriers"), "td", max(lowering, site.exit_delay)))
    if site.has_barriers and site.other_line_within(25):
        phases.append(Phase("lowering", N_("second line's barrier"), "ts2", lowering))
    phases.append(Phase("margin", N_("reserve"), "tr", 5))
    if site.tracks > 1 or site.other_line_within(50):
        phases.append(Phase("margin", N_("two trains"), "tdv", 7))
    yield from phases
    yield from _junction(site)
    # Rule X4: switched on while raising, it finishes raising first and must still close in time.
    if site.has_barriers:
        lowerings = 2 if site.protection == "full-barriers" else 1
        cycle = site.raising_time + site.warning_time + lowerings * site.lowering_time
        if (missing := settled(cycle - _total(phases) - site.junction_time)) > 0:
            yield Phase("margin", N_("raising first"), "tx", missing)


def _by_manual(site: Site, zone: Clearance) -> tuple[list[Phase], list[WorkingStep]]:
    """Rule C4."""
    phases = list(_manual_phases(site))
    least = _sum("C4", N_("Least approach time"), "Tmin", phases)
    approach = max(least.value, zone.clear_time + MANUAL_RESERVE)
    phases = _with_longer_warning(phases, approach - least.value)
    step = working_step(
        "C4",
        N_("Approach time"),
        "Tpr",
        f"max(Tmin, Tz + {MANUAL_RESERVE})",
        f"max({figure(least.value)}, {figure(zone.clear_time)} + {MANUAL_RESERVE})",
        approach,
        "s",
        tr("The warning grows to {seconds} s.", rounded(phases[0].seconds, 1))
        if approach > least.value
        else "",
    )
    return phases, [least, step]


def _manual_phases(site: Site) -> Iterator[Phase]:
    yield Phase("warning", N_("warning"), "tb", site.warning_time)
    if site.has_barriers:
        yield Phase("lowering", N_("lowering"), "ts", max(10, site.lowering_time))
    if site.protection == "full-barriers" and site.exit_delay:
        yield Phase("lowering", N_("exit barriers"), "td", site.exit_delay)
    yield Phase("margin", N_("reserve"), "tr", MANUAL_RESERVE)
    if site.has_barriers and (site.tracks > 1 or site.other_line_within(50)):
        yield Phase("margin", N_("two trains"), "tdv", 8)
    yield from _junction(site)


def _junction(site: Site) -> Iterator[Phase]:
    if site.junction_time:
        yield Phase("margin", N_("road junction"), "tps", site.junction_time)


def _holding(site: Site, strike_in: float) -> tuple[WorkingStep, WorkingStep]:
    """Rules C3 and X8: coupled crossings share the strike-in, so the farther one has the longer approach."""
    way, numbers = "Su", figure(strike_in, 1)
    if site.coupled:
        way, numbers = "(Su + Sc)", f"({numbers} + {figure(site.coupled)})"
    slowest = working_step(
        "C3",
        N_("Slowest train's approach"),
        "Tmax",
        f"{way} / Vmin",
        f"{numbers} / ({figure(site.slowest_speed)} / {KMH})",
        (strike_in + (site.coupled or 0)) / (site.slowest_speed / KMH),
        "s",
        "" if site.slowest_train else tr("Vmin is assumed to be {speed} km/h.", rounded(site.slowest_speed)),
    )
    holding = working_step(
        "C3",
        N_("Holding time"),
        "Top",
        f"{HOLDING_FACTOR} × Tmax",
        f"{HOLDING_FACTOR} × {figure(slowest.value)}",
        HOLDING_FACTOR * slowest.value,
        "s",
    )
    return slowest, holding


def _with_longer_warning(phases: list[Phase], seconds: float) -> list[Phase]:
    warning, *others = phases
    return [replace(warning, seconds=settled(warning.seconds + seconds)), *others]


def _total(phases: Iterable[Phase]) -> float:
    return settled(sum(phase.seconds for phase in phases))


def _sum(rule: str, title: str, symbol: str, phases: list[Phase]) -> WorkingStep:
    return working_step(
        rule,
        title,
        symbol,
        " + ".join(phase.symbol for phase in phases),
        " + ".join(figure(phase.seconds) for phase in phases),
        _total(phases),
        "s",
        joined([tr("Warning"), *(tr(phase.name) for phase in phases[1:])]) + ".",
    )
