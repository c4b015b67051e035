"""A train's line on the graph."""

from bisect import bisect_left, bisect_right
from collections.abc import Iterator
from typing import NamedTuple

from ctc.traffic.graph.corridors import Corridor, CorridorPlace
from ctc.traffic.journey import Journey


class Dot(NamedTuple):
    time: float
    at: float


class Tracer:
    def __init__(self, corridor: Corridor) -> None:
        self._places = {place.id: place for place in corridor.places}
        self._edges = {line: self._places[place] for line, place in corridor.edges.items()}
        self._stations = [place.at for place in corridor.places if place.kind == "station"]

    def trace(self, journey: Journey, *, actual: bool) -> list[list[Dot]]:
        """In pieces, because a train may leave the corridor and come back to it."""
        pieces: list[list[Dot]] = [[]]
        for dot in self._dots(journey, actual):
            if dot is None or (pieces[-1] and self._skips_a_station(pieces[-1][-1], dot)):
                pieces.append([])
            if dot:
                pieces[-1].append(dot)
        return [piece for piece in pieces if len(set(piece)) > 1]

    def _dots(self, journey: Journey, actual: bool) -> Iterator[Dot | None]:
        itinerary = journey.itinerary
        for index, (point, visit) in enumerate(journey.calls()):
            if (place := self._places.get(point.place)) is None:
                yield None
                continue
            arrival, departure = (
                (visit.arrival, visit.departure) if actual else (point.arrival, point.departure)
            )
            if index == 0 and arrival and (edge := self._edges.get(itinerary.enters_by or "")):
                yield Dot(arrival - _running_time(edge, place), edge.at)
            yield from (Dot(time, place.at) for time in (arrival, departure) if time is not None)
            is_last = index == len(journey.visits) - 1
            if is_last and departure and (edge := self._edges.get(itinerary.leaves_by or "")):
                yield Dot(departure + _running_time(edge, place), edge.at)

    def _skips_a_station(self, one: Dot, other: Dot) -> bool:
        """Then the train has gone between them by some other line."""
        low, high = sorted((one.at, other.at))
        return bisect_left(self._stations, high) > bisect_right(self._stations, low)


def _running_time(edge: CorridorPlace, place: CorridorPlace) -> float:
    """Nothing is recorded at the area's edge, so the way to it is drawn at the line's speed."""
    return abs(edge.at - place.at) / (edge.speed / 3.6)
