"""The trains that a graph of some hours, or of some stations, has to show."""

from collections.abc import Collection, Mapping

from ctc.traffic.journey import Journey
from ctc.traffic.views import TrainView, journey_view, place_names
from stations.network import Network


def train_views(
    network: Network, journeys: Mapping[str, Journey], start: float, end: float, stations: Collection[str]
) -> list[TrainView]:
    """With no stations, those of the whole network. A late train counts until it has finished."""
    found = []
    for journey in journeys.values():
        if stations and not any(point.place in stations for point in journey.itinerary.waypoints):
            continue
        first, last = journey.span()
        if first <= end and (last >= start or journey.state != "finished"):
            found.append(journey)
    found.sort(key=lambda journey: (journey.itinerary.begins, journey.key))
    names = place_names(network)
    return [journey_view(journey, names) for journey in found]
