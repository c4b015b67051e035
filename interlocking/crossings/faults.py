"""Rule X5: a crossing's health, and its failure counter."""

from interlocking.alarms import end_alarm, raise_alarm
from interlocking.area import Area
from interlocking.crossings.crossing import Crossing, Health
from interlocking.messages import CrossingFault, TimerKind

BATTERY = 8 * 3600.0

# With these it still protects the road: a dead strike-out only keeps it closed.
_DISTURBANCES = frozenset({"lamp", "mains", "not-up", "strike-out"})
# What a part's repair mends as well.
_FOLLOWING = {"mains": ("battery",), "barrier": ("not-down", "not-up")}


def report(area: Area, crossing: Crossing, fault: CrossingFault) -> None:
    if fault.sound:
        for part in (fault.part, *_FOLLOWING.get(fault.part, ())):
            clear(area, crossing, part)
    else:
        record(area, crossing, fault.part)


def record(area: Area, crossing: Crossing, part: str) -> None:
    if part in crossing.faults:
        return
    kind = _kind(crossing, part)
    health: Health = "disturbed" if kind in _DISTURBANCES else "failed"
    crossing.faults[part] = health
    crossing.failures += health == "failed"
    crossing.broken_barriers += part == "barrier"
    if part == "mains":
        area.start_timer(TimerKind.CROSSING_BATTERY, crossing, BATTERY)
    raise_alarm(area, crossing, f"crossing-{kind}")


def clear(area: Area, crossing: Crossing, part: str) -> None:
    if crossing.faults.pop(part, None) is None:
        return
    if part == "mains":
        area.stop_timer(TimerKind.CROSSING_BATTERY, crossing)
    kind = _kind(crossing, part)
    if all(_kind(crossing, other) != kind for other in crossing.faults):
        end_alarm(area, crossing, f"crossing-{kind}")


def _kind(crossing: Crossing, part: str) -> str:
    if any(track.strike_out and track.strike_out.name == part for track in crossing.plan.tracks):
        return "strike-out"
    return "strike-in" if any(each.name == part for each in crossing.plan.detectors) else part
