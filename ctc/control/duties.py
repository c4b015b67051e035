"""What a crew is told of a journey: its train, its stops and its way."""

from collections.abc import Mapping
from itertools import islice

from msgspec.structs import replace

from ctc.control.field import Duty, Stop
from ctc.traffic.journey import Journey, dwell_at
from ctc.traffic.roster import workings


def duty_of(journey: Journey, first: int = 0) -> Duty:
    """From that waypoint on."""
    train = journey.itinerary.train
    stops = tuple(
        Stop(
            point.place,
            point.departure and max(point.departure, visit.not_before),
            dwell_at(point),
            point.reverses,
        )
        for point, visit in islice(journey.calls(), first, None)
        if point.stops
    )
    return Duty(train.number, train.length, train.speed, stops)


def whole_duty(journey: Journey, journeys: Mapping[str, Journey]) -> Duty:
    """With every station and line that its stock is booked over, later workings included."""
    way: list[str | None] = []
    for working in workings(journey, journeys):
        way += working.enters_by, working.leaves_by
        way += (name for each in working.waypoints if each.is_station for name in (each.place, *each.lines))
    return replace(duty_of(journey), way=tuple(filter(None, dict.fromkeys(way))))
