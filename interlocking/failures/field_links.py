"""Rule D1 for real equipment: behind a lost field link all is unknown, until it is reported again.

A lost link is no fault of the equipment behind it, so its return needs neither `reset` nor `force-throw`.
"""

from interlocking.alarms import end_alarm, raise_alarm
from interlocking.area import Area
from interlocking.crossings import controller, sequence
from interlocking.crossings.crossing import Crossing
from interlocking.messages import FieldLink, TimerKind
from interlocking.phrases import Phrase, tr
from interlocking.routes.locking import put_to_stop
from interlocking.track import detection, points


def watch(area: Area, report: FieldLink) -> None:
    if report.state == "up":
        _on_link_up(area, report)
        area.notice("link", None, tr("The field link {link} is up.", report.link))
        return
    for name in report.crossings:
        _lose_crossing(area, area.crossings[name], counted=report.state == "lost")
    for name in report.signals:
        area.signals[name].unheard = True
        put_to_stop(area, area.signals[name])
    for name in report.switches:
        points.on_link_down(area, area.switches[name])
    for name in report.sections:
        detection.on_link_down(area, area.sections[name])
    if report.state == "lost":
        # One cause, one alarm: the link's first element bears it.
        cause = "crossing-link" if report.crossings else "link-lost"
        raise_alarm(area, area.elements[report.elements[0]], cause)
        area.notice(
            "link",
            None,
            tr("The field link {link} is down: {why}", report.link, report.why_phrase or Phrase(report.why)),
        )


def _on_link_up(area: Area, report: FieldLink) -> None:
    """Ends the alarms. Sections, points and barriers stay unknown until their own reports follow."""
    for name in report.elements:
        end_alarm(area, area.elements[name], "link-lost", "crossing-link")
    for name in report.signals:
        area.signals[name].unheard = False
        area.touch(area.signals[name])
    for name in report.crossings:
        crossing = area.crossings[name]
        crossing.unheard = False
        crossing.faults.pop("link", None)
        # Nothing proves that the road was warned meanwhile.
        crossing.waited = 0.0
        area.stop_timer(TimerKind.CROSSING_WAIT, crossing)
        if crossing.barriers:
            sequence.time_barriers(area, crossing, lowering=bool(crossing.lowered))
        controller.changed(area, crossing)


def _lose_crossing(area: Area, crossing: Crossing, *, counted: bool) -> None:
    crossing.unheard = crossing.miscounted = True
    crossing.faults["link"] = "failed"
    crossing.failures += counted
    crossing.barriers = dict.fromkeys(crossing.barriers, "moving")
    controller.changed(area, crossing)
