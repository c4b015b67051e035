"""Reads the place and the time of a train report, as people and other systems write them."""

import re
from contextlib import suppress
from datetime import datetime, time, timedelta
from typing import Final
from zoneinfo import ZoneInfo

from ninja.errors import HttpError

from ctc.engine.rpc import client
from ctc.engine.rpc.protocol import Get
from ctc.journal.schemas import read_time
from ctc.timetable.importers.places import AmbiguousPlace, PlaceIndex
from ctc.timetable.model import HOUR
from ctc.web.errors import ApiError
from interlocking.phrases import as_phrase, tr
from stations.network import Network

_TIME_OF_DAY: Final = re.compile(r"([0-4]?\d):([0-5]\d)(?::([0-5]\d))?", re.ASCII)
# So a time of day lies in the last 18 hours. One in the next 6 is refused, not taken for yesterday's.
_LOOK_BACK: Final = 6 * HOUR


def find_place(network: Network, name: str) -> str:
    """The id of the station or halt."""
    places = PlaceIndex(network)
    try:
        found = places.find((name,))
    except AmbiguousPlace as doubt:
        raise ApiError(422, tr("station: {why}.", as_phrase(doubt))) from None
    if found is None:
        hint = tr(" Did you mean {nearest}?", nearest) if (nearest := places.suggest(name)) else ""
        raise ApiError(422, tr('station: The network has no place "{name}".{hint}', name, hint))
    return found


def reported_time(network: str, timezone: str, text: str, booked: float | None) -> float:
    """Seconds since the epoch. A time of day is that nearest to `booked`, or else a recent one."""
    if clock := _TIME_OF_DAY.fullmatch(text.strip()):
        shown = time(int(clock[1]) % 24, int(clock[2]), int(clock[3] or 0))
        now = client.ask(network, Get("clock"))["now"]
        return nearest_moment(shown, ZoneInfo(timezone), booked or now - _LOOK_BACK, booked or now)
    with suppress(HttpError):
        if (with_date := read_time(network, "time", text.strip())) is not None:
            return with_date
    raise ApiError(
        422, tr("time: Give a time such as 07:30 or 2026-03-02T07:30, or seconds since the epoch.")
    )


def nearest_moment(shown: time, zone: ZoneInfo, day_near: float, hour_near: float) -> float:
    """When the clock shows that time. `hour_near` settles the hour that comes twice as summer time ends."""
    today = datetime.fromtimestamp(day_near, zone).date()
    days = (datetime.combine(today + timedelta(days=ahead), shown, zone) for ahead in (-1, 0, 1))
    found = min(days, key=lambda each: abs(each.timestamp() - day_near))
    return min((found.replace(fold=n).timestamp() for n in (0, 1)), key=lambda each: abs(each - hour_near))
