"""Rule S7 for the whole area: it has had no engine for longer than the equipment can bridge."""

from interlocking.alarms import raise_alarm
from interlocking.area import Area
from interlocking.messages import Outage
from interlocking.phrases import N_
from interlocking.routes.locking import put_to_stop

ONWARD = N_(
    "The server was out of service, so signals went to stop. Routes stay locked: give each again to clear "
    "its signal. Automatic route setting does that by itself."
)


def on_report(area: Area, report: Outage) -> None:
    area.outage = not report.over
    if area.outage:
        _put_all_to_stop(area)
    else:
        area.notice("outage", None, ONWARD)
    for element in (*area.stations.values(), *area.signals.values()):
        area.touch(element)


def _put_all_to_stop(area: Area) -> None:
    """Puts every signal to stop, with an alarm where a dispatcher has one to clear again."""
    for territory in area.territories.values():
        if not territory.ars and any(signal.route and signal.route.permit for signal in territory.signals):
            raise_alarm(area, territory, "outage")
    for signal in area.signals.values():
        put_to_stop(area, signal)
