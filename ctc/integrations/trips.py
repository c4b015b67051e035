"""The timetable's trains as GTFS trips. The static feed and the real-time one both name trips from here."""

import hashlib
from datetime import date, timedelta
from typing import Final, NamedTuple

from ctc.timetable.itinerary import itineraries
from ctc.timetable.model import Timetable, Train, day_start
from ctc.timetable.paths import PathFinder
from stations.network import Network

_DAY: Final = timedelta(days=1)
_NEAR_DAYS: Final = range(-1, 5)  # those whose change of the clocks can touch a run


class StopTime(NamedTuple):
    place: str
    arrival: int  # seconds after noon less twelve hours, on the trip's date
    departure: int
    stops: bool


class Trip(NamedTuple):
    id: str
    train: Train
    times: tuple[StopTime, ...]
    days_early: int  # GTFS has no negative times, so a run that begins before its day is the day before's

    def date(self, service_date: date) -> date:
        return service_date - self.days_early * _DAY


class Trips:
    """A timetable's trips, each worked out when it is first needed."""

    def __init__(self, network: Network, timetable: Timetable) -> None:
        self.network = network
        self.timetable = timetable
        self._finder = PathFinder(network)
        self._numbered: dict[str, list[Train]] = {}
        for train in timetable.trains:
            self._numbered.setdefault(train.number, []).append(train)
        self._made: dict[tuple[int, tuple[float, ...]], Trip] = {}

    def on(self, day: date) -> list[Trip]:
        clocks = self._clocks(day)
        return [self._trip(train, day, clocks) for train in self.timetable.runs_on(day)]

    def find(self, number: str, day: date) -> Trip | None:
        booked = (train for train in self._numbered.get(number, ()) if train.calendar.includes(day))
        return next((self._trip(train, day, self._clocks(day)) for train in booked), None)

    def _clocks(self, day: date) -> tuple[float, ...]:
        """The lengths of the days around this one. Days that agree in them have the same trips."""
        zone = self.network.timezone
        return tuple(day_start(day + near * _DAY, zone) - day_start(day, zone) for near in _NEAR_DAYS)

    def _trip(self, train: Train, day: date, clocks: tuple[float, ...]) -> Trip:
        if (key := (id(train), clocks)) not in self._made:
            self._made[key] = self._make(train, day)
        return self._made[key]

    def _make(self, train: Train, day: date) -> Trip:
        zone = self.network.timezone
        points = [
            (point, point.arrival or point.departure or 0, point.departure or point.arrival or 0)
            for visit in itineraries(self.network, train, self._finder)
            for point in visit.on(day, zone).waypoints
            if point.is_station or point.stops
        ]
        days_early = int(points[0][1] < day_start(day, zone))
        start = day_start(day - days_early * _DAY, zone)
        times = tuple(
            StopTime(point.place, round(arrival - start), round(departure - start), point.stops)
            for point, arrival, departure in points
        )
        # An id means the same stops and times for ever, so a stale static feed cannot be mismatched.
        digest = hashlib.sha256(repr([tuple(each) for each in times]).encode()).hexdigest()[:8]
        return Trip(f"{train.number}-{digest}", train, times, days_early)


def route_of(category: str) -> str:
    return category or "train"


def carries_passengers(category: str) -> bool:
    return "freight" not in category.casefold()
