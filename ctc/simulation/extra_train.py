"""Timings for a train that the instructor adds by naming its stops."""

from collections.abc import Sequence
from datetime import datetime
from typing import Final
from zoneinfo import ZoneInfo

from ctc.timetable.itinerary import impossible_runs, itineraries
from ctc.timetable.model import HOUR, Call, Train, day_start
from ctc.timetable.paths import PathFinder
from interlocking.phrases import tr
from stations.errors import BadInput
from stations.network import Network

_DWELL: Final = 60  # s, also at the station where it starts
_START_AND_STOP: Final = 50  # s lost on each run
_ALLOWANCE: Final = 1.05


def extra_train(
    network: Network, number: str, stops: Sequence[str], length: float, speed: float, now: float
) -> Train:
    """It comes in at once, or leaves its first station in a minute. Raises BadInput if it has no way.

    A stop is a place, or the station track that is booked there.
    """
    finder = PathFinder(network)
    tracks = [stop if stop in network.sections else None for stop in stops]
    places = [network.sections[stop].owner if stop in network.sections else stop for stop in stops]

    def timed(departures: Sequence[float]) -> Train:
        last = len(places) - 1
        calls = tuple(
            Call(place, time - _DWELL if index else None, time if index < last else None, tracks[index])
            for index, (place, time) in enumerate(zip(places, departures, strict=True))
        )
        return Train(
            number, calls, "extra", length, speed, origin=places[0], destination=places[-1], elapsed=True
        )

    # With time running backwards every run is impossible, and is reported with the time that it needs.
    runs = impossible_runs(finder, timed([-index * HOUR for index in range(len(places))]))
    if len(runs) != len(places) - 1 or not all(map(finder.is_inside, places[1:-1])):
        raise BadInput(tr("train {train} would not make one run through this area", number))
    departures = [0.0]
    for run in runs:
        departures.append(departures[-1] + round(run.needed * _ALLOWANCE) + _START_AND_STOP + _DWELL)
    visit = itineraries(network, timed(departures), finder)[0]
    today = datetime.fromtimestamp(now, ZoneInfo(network.timezone)).date()
    start = now - day_start(today, network.timezone) + (0 if visit.enters_by else _DWELL)
    return timed([departure - visit.begins + start for departure in departures])
