"""What `ctc validate` says about level crossings."""

from collections.abc import Iterator

from interlocking.crossings.plan import CrossingPlan, DetectorPlan
from interlocking.phrases import Phrase, tr
from stations.crossing_design.steps import KMH
from stations.crossings.approach import approach_speed
from stations.network import Network

FASTEST_PASSIVE = 100  # rule C5
_IN_SIGHT = 30  # s before the road, within which a train's speed matters to those who cross by sight


def findings(network: Network) -> Iterator[tuple[str, Phrase]]:
    for name, plan in network.crossing_plans.items():
        for message in (*_too_close(network, plan), *_unprotected(network, plan)):
            yield name, message


def placements(network: Network) -> Iterator[str]:
    """Lines that tell where each crossing's detectors lie."""
    for plan in network.crossing_plans.values():
        if detectors := plan.detectors:
            holding = f", holding time {plan.holding_time:g} s" if plan.holding_time else ""
            yield f"{plan.name}: approach time {plan.approach_time:g} s{holding}"
            yield from (f"  {_place(network, detector)}" for detector in detectors)


def _place(network: Network, detector: DetectorPlan) -> str:
    outside = max(-detector.at, detector.at - network.sections[detector.section].length)
    where = f"in {detector.section} at {detector.at:.0f} m"
    if outside > 0:
        where = f"{outside:.0f} m outside the area, beyond {detector.section}"
    distance = f"{detector.distance:.0f} m from the road" if detector.distance else "at the road"
    return f"{detector.name} {where}, {distance}"


def _too_close(network: Network, plan: CrossingPlan) -> Iterator[Phrase]:
    """Rule C3."""
    sides = ((track, side, each) for track in plan.tracks for side, each in enumerate(track.approaches))
    for track, side, approach in sides:
        speed = approach_speed(network, approach.line, (track.section, track.at), side, plan.approach_time)
        needed = plan.approach_time * speed / KMH
        nearest = min(approach.strike_ins, key=lambda detector: detector.distance, default=None)
        if nearest and round(nearest.distance - needed, 6) < 0:
            yield tr(
                "{detector} is too close: {distance:g} m from the road, where {time:g} s at "
                "{speed:g} km/h need {needed:.1f} m",
                nearest.name,
                nearest.distance,
                plan.approach_time,
                speed,
                needed,
            )


def _unprotected(network: Network, plan: CrossingPlan) -> Iterator[Phrase]:
    for track in plan.tracks:
        section = network.sections[track.section]
        line = section.owner if section.owner in network.lines else None
        place = track.section, track.at
        speed = max(approach_speed(network, line, place, side, _IN_SIGHT) for side in (0, 1))
        if plan.protection == "signs":
            if speed > FASTEST_PASSIVE:
                yield tr(
                    "signs alone are allowed up to {limit} km/h, not at {speed:g}", FASTEST_PASSIVE, speed
                )
        elif _is_entered_from_outside(network, track.section) and not plan.control_signals:
            yield tr(
                "no signal of this area protects {section} from trains that come from outside", section.name
            )
            if plan.working == "hand":
                yield tr(
                    "such a train may find it open: put a block signal before it, or leave out worked: hand"
                )


def _is_entered_from_outside(network: Network, name: str) -> bool:
    """Whether trains from outside the area reach this section before any signal."""
    for line in network.lines.values():
        blocks, ends = line.plan.blocks, line.plan.ends
        for side in (0,) if line.plan.one_way else (0, 1):
            outer = blocks[-side]
            unguarded = (outer,) if blocks[1:] else (outer, *ends[1 - side].approach)
            if name in unguarded and network.sections[outer].neighbours[side] is None:
                return True
    return False
