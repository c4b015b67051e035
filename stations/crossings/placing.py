"""Lays out one approach: its strike-ins, the signals inside it, and the detectors that rule X9 adds."""

import math
from collections.abc import Callable, Iterator

from msgspec import Struct
from msgspec.structs import replace

from interlocking.crossings.plan import LEAST_WAIT, ApproachPlan, DetectorPlan, Guard
from interlocking.phrases import Phrase, tr
from interlocking.plan import LinePlan
from stations.crossing_design.steps import KMH
from stations.crossings.approach import ApproachFinder, ApproachSection, ApproachTrack
from stations.file.schema import ApproachSpec, CrossingSpec

BEHIND_SIGNAL = 10.0
KEPT_AT_MAIN_SIGNAL = 30.0
KEPT_AT_BLOCK_SIGNAL = 20.0
# How much farther from the crossing than its strike-in a helping detector lies.
HELPER_OFFSETS = {"detector": 30.0, "timer": -15.0}
# The last digit of each detector's name, by side.
_DIGITS = {"strike-in": (1, 2), "helper": (4, 6), "threshold": (5, 7), "halt": (8, 9)}


class Side(Struct, frozen=True):
    """One side of one of a crossing's tracks."""

    crossing: CrossingSpec
    spec: ApproachSpec
    track: int
    side: int
    speed: float
    needed: float  # the strike-in distance of rule C3
    reach: float  # the one that it has
    report: Callable[[Phrase], None]

    def name(self, role: str) -> str:
        return f"{self.crossing.id}.K{10 * self.track + _DIGITS[role][self.side]}"


def plan_approach(finder: ApproachFinder, side: Side, walk: ApproachTrack) -> ApproachPlan:
    first = walk.steps[0]
    line = finder.network.lines[finder.lines[first.section.name]].plan
    strike_ins = tuple(_strike_in(side, walk, index) for index in range(len(walk.strike_ins)))
    in_station = [step for step in walk.steps if step.section.name not in finder.lines]
    threshold = min((*walk.guards[:1], *in_station[:1]), key=walk.steps.index, default=None)
    approach = ApproachPlan(
        name=side.name("strike-in"),
        line=line.name,
        sender=_sender(line, first),
        sections=tuple(dict.fromkeys(step.section.name for step in walk.steps)),
        direct=strike_ins,
        arming=side.spec.armed_by or side.spec.switched_off_by,
    )
    if threshold and threshold.ahead:
        approach = replace(
            approach,
            direct=(_at_threshold(side, walk, threshold),),
            remote=strike_ins,
            threshold=(threshold.section.name, threshold.ahead),
            through_station=bool(in_station),
        )
    return _with_halt(finder, side, walk, replace(approach, helper=_helper(finder, side, walk)))


def guards(side: Side, walk: ApproachTrack) -> Iterator[tuple[str, Guard]]:
    """The signals inside an approach, with waits so that no train from one reaches the road too soon."""
    for step in walk.guards:
        last = not (step.guards or _is_far(side, step))
        wait = max(0, math.ceil((side.needed - step.signal_distance) / side.speed * KMH))
        if step.signal:
            yield step.signal.name, Guard(max(wait, LEAST_WAIT) if last else wait, last)


def _is_far(side: Side, step: ApproachSection) -> bool:
    """Whether a train behind its signal is still outside the approach that the crossing needs."""
    if step.signal and step.signal.setback and not step.guards:
        return step.signal_distance - BEHIND_SIGNAL >= side.needed
    return step.distance >= side.needed


def _sender(line: LinePlan, first: ApproachSection) -> int:
    """The end of the line that the step's trains come from."""
    order = [*reversed(line.ends[0].approach), *line.blocks, *line.ends[1].approach]
    if first.section.name in line.blocks:
        return 0 if first.forward else 1
    if first.ahead in order:
        return 0 if order.index(first.ahead) > order.index(first.section.name) else 1
    return 1 if first.section.name in line.ends[0].approach else 0


def _detector(name: str, step: ApproachSection, distance: float) -> DetectorPlan:
    return DetectorPlan(
        name, step.section.name, step.at(distance), step.forward, max(distance, step.distance)
    )


def _strike_in(side: Side, walk: ApproachTrack, index: int) -> DetectorPlan:
    """Where the approach branches, the further ones are K1-2, K1-3 and so on."""
    step = walk.strike_ins[index]
    detector = _detector(side.name("strike-in") + (f"-{index + 1}" if index else ""), step, side.reach)
    outermost = step if step in walk.guards else next(reversed(step.guards), None)
    if outermost and outermost.signal and _is_far(side, outermost):
        block = outermost.signal.kind == "block"
        return replace(detector, keep=KEPT_AT_BLOCK_SIGNAL if block else KEPT_AT_MAIN_SIGNAL)
    return detector


def _at_threshold(side: Side, walk: ApproachTrack, threshold: ApproachSection) -> DetectorPlan:
    """The detector from which every train is bound for the road: behind a block signal or at the line."""
    name = side.name("threshold")
    if threshold in walk.guards and threshold.signal and threshold.signal.setback:
        return _detector(name, threshold, max(0.0, threshold.signal_distance - BEHIND_SIGNAL))
    on_the_line = walk.steps[walk.steps.index(threshold) - 1]
    return _detector(name, on_the_line, on_the_line.start)


def _helper(finder: ApproachFinder, side: Side, walk: ApproachTrack) -> DetectorPlan | None:
    spec, name = side.spec, side.name("helper")
    arming = spec.armed_by or spec.switched_off_by
    offset = spec.shunting_length if arming == "button" else HELPER_OFFSETS.get(arming or "")
    if offset is None:
        return None
    if len(walk.strike_ins) != 1:
        side.report(
            tr(
                "{key} needs a single strike-in, but the approach of {detector} branches",
                arming,
                side.name("strike-in"),
            )
        )
        return None
    step = walk.strike_ins[0]
    distance = max(side.reach, step.distance) + offset
    outside = step.section.owner in finder.network.lines and step.section.beyond(step.ahead) is None
    if distance < max(0.0, step.distance) or (distance > step.start and not outside):
        side.report(
            tr(
                "{section} has no room for {name}, {offset:g} m from the strike-in",
                step.section.name,
                name,
                abs(offset),
            )
        )
    return _detector(name, step, distance)


def _with_halt(
    finder: ApproachFinder, side: Side, walk: ApproachTrack, approach: ApproachPlan
) -> ApproachPlan:
    """Allows for the halt nearest the road, where a train may stand for longer than the holding time."""
    halts = [
        (step.start - (halt.offset if step.forward else step.section.length - halt.offset) * step.scale, step)
        for step in walk.steps
        if (line := finder.network.lines.get(step.section.owner))
        for halt in line.halts
        if halt.section == step.section.name
    ]
    inside = [(distance, step) for distance, step in halts if 0 < distance < side.reach]
    if not inside:
        return approach
    distance, step = min(inside, key=lambda halt: halt[0])
    if side.crossing.halt != "second-strike-in":
        return replace(approach, has_halt=True, longer_holding=True)
    second = _detector(side.name("halt"), step, distance - BEHIND_SIGNAL)
    if second.distance <= side.needed * 2 / 3:
        side.report(
            tr(
                "the halt leaves {distance:.0f} m for {detector}, which needs more than two thirds of "
                "{needed:.0f} m; use halt: longer-holding",
                second.distance,
                second.name,
                side.needed,
            )
        )
    # Beyond the threshold, the detector there strikes in again.
    if second.distance >= approach.direct[0].distance:
        return replace(approach, has_halt=True)
    return replace(approach, has_halt=True, direct=(*approach.direct, second))
