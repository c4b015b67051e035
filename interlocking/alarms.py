"""Rule O2: raising, ending and acknowledging alarms. What needs no action is a notice instead."""

from interlocking.alarm_types import ALARM_TYPES
from interlocking.area import Area
from interlocking.elements import Alarm, Element
from interlocking.messages import Accident
from interlocking.obstacles import worded
from interlocking.phrases import Phrase, tr
from interlocking.proposal import Proposal


def alarm_message(cause: str, element: str, by: str = "") -> Phrase:
    return worded(ALARM_TYPES[cause].wording, element, by)


def raise_alarm(area: Area, element: Element, cause: str, about: str = "", by: str = "") -> None:
    standing = element.alarms.get(cause)
    if standing and standing.active:
        return
    element.alarms[cause] = Alarm(area.now, active=not ALARM_TYPES[cause].momentary, about=about, by=by)
    area.show(element)
    area.notice("alarm", element, alarm_message(cause, about or element.name, by))


def on_accident(area: Area, accident: Accident) -> None:
    element = area.elements[accident.element]
    raise_alarm(area, element, f"accident-{accident.kind}")
    area.notice("accident", element, tr("Trains involved: {trains}.", ", ".join(accident.trains)))


def end_alarm(area: Area, element: Element, *causes: str) -> None:
    """The cause is gone. The alarm stays until it has been acknowledged too."""
    for cause in causes:
        if alarm := element.alarms.get(cause):
            alarm.active = False
            if alarm.acknowledged:
                del element.alarms[cause]
            area.show(element)


def acknowledge(area: Area, element: Element) -> Proposal:
    def carry_out() -> None:
        element.alarms = {cause: alarm for cause, alarm in element.alarms.items() if alarm.active}
        for alarm in element.alarms.values():
            alarm.acknowledged = True
        area.show(element)

    return Proposal((), carry_out)
