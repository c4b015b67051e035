"""Rules S7 and S8: a station's power, and how brightly its signals burn."""

from interlocking.alarms import end_alarm, raise_alarm
from interlocking.area import Area
from interlocking.elements import Station
from interlocking.messages import Power, TimerKind
from interlocking.proposal import Proposal
from interlocking.routes.locking import put_to_stop

# A loss of exactly 2 s is still bridged.
BRIDGED = 2.001


def power(area: Area, report: Power) -> None:
    station = area.stations[report.station]
    if station.powered == report.on:
        return
    station.powered = report.on
    area.show(station)
    if not report.on:
        area.start_timer(TimerKind.POWER, station, BRIDGED)
        return
    deadline = station.timers.get((TimerKind.POWER, 0))
    if deadline is not None and deadline <= area.now:
        begin_outage(area, station)  # the power is back sooner than the timer
    area.stop_timer(TimerKind.POWER, station)
    station.outage = False
    end_alarm(area, station, "power")
    for signal in station.signals:
        area.touch(signal)  # a forming route may have points left to move


def begin_outage(area: Area, station: Station) -> None:
    station.outage = True
    raise_alarm(area, station, "power")
    for signal in station.signals:
        put_to_stop(area, signal)


def lighting(area: Area, station: Station, level: str) -> Proposal:
    def carry_out() -> None:
        station.lighting = level
        area.show(station)

    return Proposal((), carry_out)
