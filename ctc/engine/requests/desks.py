"""Dispatchers' desks: which are connected (rule O6), and the note that a shift leaves."""

import time
from collections.abc import Iterable, Iterator

from ctc.engine.rpc.protocol import ShiftNote
from ctc.engine.rpc.replies import ListedAlarm, ListedBlocking
from interlocking import Interlocking
from interlocking.area import Area
from interlocking.desks.authority import is_cut_off
from interlocking.messages import DeskLink
from interlocking.views import alarm_views


class Presence:
    """The users who have a socket. Web processes keep naming theirs, so one that dies is noticed.

    A user who has had no socket since the engine started is never missed: a program may use HTTP alone.
    """

    def __init__(self, grace: float) -> None:
        self._grace = grace
        self._seen: dict[str, float] = {}

    @property
    def present(self) -> list[str]:
        return sorted(self._seen)

    def see(self, area: Area, users: Iterable[str]) -> Iterator[DeskLink]:
        """The desks that are back."""
        for user in users:
            if user not in self._seen and any(
                station.holder == user and is_cut_off(station) for station in area.stations.values()
            ):
                yield DeskLink(user, connected=True)
            self._seen[user] = time.monotonic()

    def miss(self, area: Area) -> Iterator[DeskLink]:
        """The desks that have been away for longer than a reload takes."""
        for user, seen in list(self._seen.items()):
            if time.monotonic() - seen > self._grace:
                del self._seen[user]
                if any(user in (station.holder, station.asked_by) for station in area.stations.values()):
                    yield DeskLink(user, connected=False)


def shift_note(logic: Interlocking, user: str, remarks: str = "") -> ShiftNote:
    """A shift note on the user's stations and their lines, or on the whole area if they hold none."""
    area = logic.area
    stations = {name: each for name, each in area.stations.items() if each.holder == user} or area.stations
    alarms: list[ListedAlarm] = []
    blockings: list[ListedBlocking] = []
    for name, element in area.elements.items():
        if (element.alarms or element.blocked) and stations.keys() & area.stations_of(element):
            alarms += ({"element": name, **alarm} for alarm in alarm_views(element))
            if element.blocked:
                blockings.append({"element": name, "note": element.note})
    alarms.sort(key=lambda alarm: (alarm["priority"], alarm["since"]))
    counters = {name: logic.view(name)["counters"] for name in stations}
    return ShiftNote(user, remarks, list(stations), alarms, blockings, counters)
