"""Rules X3, X4, X8 and X9: axles are counted in at the strike-ins, and out at the strike-out."""

from collections.abc import Iterable

from interlocking.alarms import raise_alarm
from interlocking.area import Area
from interlocking.crossings.crossing import Crossing
from interlocking.crossings.plan import ApproachPlan, DetectorPlan, TrackPlan
from interlocking.messages import Axles, TimerKind

MUTED = 20.0  # how long a movement away from the crossing switches a strike-in off
AFTER_UNANNOUNCED = 20.0  # how long each axle that nothing announced keeps the crossing on


def count(area: Area, crossing: Crossing, report: Axles) -> None:
    for track in crossing.plan.tracks:
        if track.strike_out and track.strike_out.name == report.detector:
            _strike_out(area, crossing, track, report)
        for approach in track.approaches:
            for detector in approach.detectors:
                if detector.name == report.detector:
                    towards = report.forward in (None, detector.forward)
                    work = (
                        _count_at_helper
                        if detector is approach.helper
                        else _strike_in
                        if towards
                        else _set_back
                    )
                    work(area, crossing, approach, detector, report.count if towards else -report.count)


def counted(crossing: Crossing, detectors: Iterable[DetectorPlan]) -> int:
    return sum(crossing.axles.get(detector.name, 0) for detector in detectors)


def forget(crossing: Crossing, detectors: Iterable[DetectorPlan]) -> None:
    for detector in detectors:
        crossing.axles.pop(detector.name, None)


def clear_approach(crossing: Crossing, approach: ApproachPlan) -> None:
    forget(crossing, approach.detectors)
    cease_to_expect(crossing, approach)


def cease_to_expect(crossing: Crossing, approach: ApproachPlan) -> None:
    if approach.name in crossing.expected:
        crossing.expected.remove(approach.name)


def end_holding(area: Area, crossing: Crossing) -> None:
    """Rule X8. While a train stands on the road or at a halt, the holding time begins again."""
    plan = crossing.plan
    called = [
        each for each in plan.approaches if counted(crossing, each.direct) or each.name in crossing.expected
    ]
    waiting = (name for each in called if each.longer_holding for name in each.sections)
    if all(area.sections[name].is_clear for name in (*crossing.passing, *waiting)):
        if not crossing.passing:
            raise_alarm(area, crossing, "crossing-no-train")
        for approach in called:
            forget(crossing, approach.detectors if approach.name in crossing.expected else approach.direct)
            cease_to_expect(crossing, approach)


def is_armed(area: Area, crossing: Crossing, approach: ApproachPlan) -> bool:
    if approach.arming == "direction":
        return area.lines[approach.line].direction == approach.sender
    if approach.arming == "detector" and approach.helper:
        return approach.helper.name in crossing.axles
    muted = crossing.is_timing(TimerKind.CROSSING_MUTED, crossing.index_of(approach))
    return not muted and approach.name not in crossing.switched_off


def _count_at_helper(
    area: Area, crossing: Crossing, approach: ApproachPlan, helper: DetectorPlan, axles: int
) -> None:
    if approach.arming == "detector":
        _add(crossing, helper, axles)
    elif approach.arming == "button" and approach.name in crossing.switched_off:
        crossing.switched_off.remove(approach.name)
    elif approach.arming == "timer" and axles < 0:
        area.start_timer(TimerKind.CROSSING_MUTED, crossing, MUTED, crossing.index_of(approach))


def _strike_in(
    area: Area, crossing: Crossing, approach: ApproachPlan, detector: DetectorPlan, axles: int
) -> None:
    if detector in approach.strike_ins and not is_armed(area, crossing, approach):
        return
    _take(crossing, _before(area, approach, detector), axles)
    _add(crossing, detector, axles)
    if detector.keep:
        area.start_timer(TimerKind.CROSSING_KEPT, crossing, detector.keep, crossing.index_of(approach))
    elif detector in approach.direct and (holding := crossing.plan.holding_time):
        area.start_timer(TimerKind.CROSSING_HOLDING, crossing, holding)  # it runs from the last axle


def _set_back(
    area: Area, crossing: Crossing, approach: ApproachPlan, detector: DetectorPlan, axles: int
) -> None:
    """Counts axles that run backwards. Only those counted in are taken back."""
    returned = _take(crossing, (detector,), -axles)
    if not (approach.through_station and detector is approach.direct[0]):
        for earlier in _before(area, approach, detector):
            _add(crossing, earlier, returned)


def _before(area: Area, approach: ApproachPlan, detector: DetectorPlan) -> tuple[DetectorPlan, ...]:
    """The detectors that hand their axles on to this one."""
    if detector in approach.strike_ins:
        return (approach.helper,) if approach.helper and approach.arming == "detector" else ()
    if index := approach.direct.index(detector):
        return (approach.direct[index - 1],)
    # In a station trains overtake, turn and end, so a count there is tied to its own section instead.
    return tuple(
        each
        for each in approach.remote
        if not approach.through_station or area.sections[each.section].is_clear
    )


def _strike_out(area: Area, crossing: Crossing, track: TrackPlan, report: Axles) -> None:
    def is_due(approach: ApproachPlan) -> bool:
        return bool(counted(crossing, approach.direct)) or approach.name in crossing.expected

    ours, other = track.approaches
    if report.forward is False or (report.forward is None and not is_due(ours)):
        ours, other = other, ours
    if is_due(ours):
        if not counted(crossing, ours.direct):  # they were not seen at the signal
            _add(crossing, ours.direct[-1], counted(crossing, ours.remote))
            forget(crossing, ours.remote)
        cease_to_expect(crossing, ours)
        _take(crossing, reversed(ours.direct), report.count)
        if track.section not in crossing.passing:
            crossing.passing.append(track.section)
    elif counted(crossing, other.direct):  # a train on the road is setting back
        _add(crossing, other.direct[-1], report.count)
    elif not area.sections[track.section].is_clear and (
        not crossing.is_closed or crossing.is_timing(TimerKind.CROSSING_UNANNOUNCED)
    ):
        if not crossing.is_timing(TimerKind.CROSSING_UNANNOUNCED):
            raise_alarm(area, crossing, "crossing-unannounced")
        area.start_timer(TimerKind.CROSSING_UNANNOUNCED, crossing, AFTER_UNANNOUNCED)


def _add(crossing: Crossing, detector: DetectorPlan, axles: int) -> None:
    if (total := crossing.axles.get(detector.name, 0) + axles) > 0:
        crossing.axles[detector.name] = total
    else:
        forget(crossing, (detector,))


def _take(crossing: Crossing, detectors: Iterable[DetectorPlan], axles: int) -> int:
    """Takes axles off the detectors' counts, and returns how many there were to take."""
    taken = 0
    for detector in detectors:
        share = min(axles - taken, crossing.axles.get(detector.name, 0))
        _add(crossing, detector, -share)
        taken += share
    return taken
