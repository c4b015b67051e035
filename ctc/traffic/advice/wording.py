"""Measures and gains in a dispatcher's words."""

from datetime import datetime
from zoneinfo import ZoneInfo

from ctc.traffic.advice.measures import GoFirst, Hold, Measure, SwitchArs, UseTrack
from ctc.traffic.advice.meetings import are_opposed, crossing_place, shared
from ctc.traffic.forecast.prediction import Forecast
from ctc.traffic.forecast.situation import Situation
from interlocking.plan import OUTSIDE
from stations.network import Network


def minutes(seconds: float) -> str:
    return f"{max(1, round(seconds / 60))} min"


def track_name(section: str) -> str:
    return f"track {section.partition('.')[2]}"


class Wording:
    def __init__(self, network: Network, situation: Situation, before: Forecast, after: Forecast) -> None:
        self._network = network
        self._journeys = situation.journeys
        self._before = before
        self._after = after

    def of(self, measures: tuple[Measure, ...]) -> str:
        first, *rest = dict.fromkeys(map(self._measure, measures))
        return "; ".join([first, *(each[0].lower() + each[1:] for each in rest)])

    def meeting(self, measures: tuple[Measure, ...]) -> str:
        """A crossing may take two measures, of which either says it all."""
        return self._measure(measures[0])

    def _measure(self, measure: Measure) -> str:
        if isinstance(measure, GoFirst):
            return self._going_first(measure)
        journey = self._journeys[measure.train]
        if isinstance(measure, SwitchArs):
            return f"Switch route setting {'on' if measure.on else 'off'} for {journey.number}"
        station = self._name(journey.itinerary.waypoints[measure.waypoint].place)
        if isinstance(measure, Hold):
            until = datetime.fromtimestamp(measure.until, ZoneInfo(self._network.timezone))
            return f"Hold {journey.number} at {station} until {until:%H:%M}"
        return self._track(measure, station)

    def _track(self, measure: UseTrack, station: str) -> str:
        sentence = f"Put {self._journeys[measure.train].number} on {track_name(measure.track)} at {station}"
        old = self._before.runs[measure.train][measure.waypoint].track
        return f"{sentence} instead of {track_name(old)}" if old and old != measure.track else sentence

    def _going_first(self, measure: GoFirst) -> str:
        first, second = (self._journeys[train] for train in measure.trains)
        mine, theirs = next(
            pair
            for pair in shared(first, second)
            if (pair[0].leg, pair[1].leg) == (measure.first, measure.second)
        )
        if theirs.origin == OUTSIDE:
            outside = f"outside {self._name(theirs.target)}"
            return f"Keep {second.number} {outside} and let {first.number} take {mine.lines[0]} first"
        station = self._name(theirs.origin)
        if not are_opposed(mine, theirs):
            if self._came_first(measure):
                return f"Let {first.number} overtake {second.number} at {station}"
            return f"Send {first.number} from {station} before {second.number}"
        old, new = (crossing_place(first, second, each) for each in (self._before, self._after))
        if new is None:
            return f"Keep {second.number} at {station} for {first.number}"
        sentence = f"Cross {first.number} and {second.number} at {self._name(new)}"
        return f"{sentence} instead of {self._name(old)}" if old and old != new else sentence

    def _came_first(self, measure: GoFirst) -> bool:
        """The train that is to wait has come into the station before the other."""
        first, second = (
            self._journeys[train].visits[waypoint].arrival or self._after.runs[train][waypoint].arrival
            for train, waypoint in (measure.first, measure.second)
        )
        return first is not None and second is not None and second < first

    def _name(self, station: str) -> str:
        return self._network.stations[station].name
