"""A journey as the API and the console show it."""

from typing import Any

from ctc.traffic.journey import Journey
from stations.network import Network


def place_names(network: Network) -> dict[str, str]:
    halts = {halt.id: halt.name for line in network.lines.values() for halt in line.halts}
    return halts | {station.id: station.name for station in network.stations.values()}


def journey_view(journey: Journey, names: dict[str, str]) -> dict[str, Any]:
    train = journey.itinerary.train
    first, last = train.origin or train.calls[0].place, train.destination or train.calls[-1].place
    return {
        "key": journey.key,
        "number": train.number,
        "date": journey.date.isoformat(),
        "category": train.category,
        "origin": names.get(first, first),
        "destination": names.get(last, last),
        "state": journey.state,
        "delay": round(journey.delay),
        "waiting_for": journey.waiting_for,
        "ars": journey.automatic,
        "awaited": journey.awaited,
        "proposed_at": journey.proposed_at,
        "formed_by": journey.formed_by,
        "enters_by": journey.itinerary.enters_by,
        "leaves_by": journey.itinerary.leaves_by,
        "calls": [
            {
                "station": point.place,
                "name": names[point.place],
                "track": visit.track or point.track,
                "stops": point.stops,
                "arrival": point.arrival,
                "departure": point.departure,
                "actual_arrival": visit.arrival,
                "actual_departure": visit.departure,
                "estimated": bool(visit.estimated),
            }
            for point, visit in journey.calls()
        ],
    }
