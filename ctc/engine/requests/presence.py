"""Rule O6: which users are at their desks, and which desks have been lost."""

import time
from collections.abc import Iterable, Iterator

from interlocking.area import Area
from interlocking.desks.authority import is_cut_off
from interlocking.messages import DeskLink


class Presence:
    """Every web process keeps naming the users whose sockets it has, so one that dies is missed too.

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
