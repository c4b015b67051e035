"""Which timetable train a vehicle is: the run that a described number means, and the number to propose."""

from collections.abc import Collection, Iterable, Iterator
from typing import Final, NamedTuple

from ctc.timetable.model import HOUR
from ctc.traffic.journey import Journey
from interlocking.plan import SectionPlan
from stations.network import Network

FURTHEST: Final = 12 * HOUR  # that a described train may be early or late
_SOON: Final = HOUR / 2


class Rank(NamedTuple):
    """What speaks against a vehicle's being a train, the weightiest first."""

    long_overdue: bool
    further_on: int
    not_yet_due: bool
    off_its_track: bool


def nearest_run(journeys: Iterable[Journey], now: float) -> Journey | None:
    """Of one number's journeys, that which a vehicle can be working now. One seen to arrive is over."""
    open_ = (each for each in journeys if not (each.arrived and each.was_seen) and not each.cancelled)
    found = min(open_, key=lambda each: (distance_in_time(each, now), each.key), default=None)
    return found if found and distance_in_time(found, now) <= FURTHEST else None


def distance_in_time(journey: Journey, now: float) -> float:
    """How long before or after its booked run that moment is."""
    first, last = journey.span()
    return max(first - now, now - last, 0.0)


def proposals(
    network: Network, vehicles: Iterable[tuple[str, SectionPlan]], journeys: Collection[Journey], now: float
) -> dict[str, str]:
    """By journey, the section of an unknown vehicle where no other train is as likely.

    `vehicles` are numbers with the sections of their heads. `journeys` are due, or have lost their number.
    """
    choices: dict[str, list[tuple[Rank, bool, bool, str]]] = {}
    for number, section in vehicles:
        is_stabled = not number.startswith("?")
        ranks = sorted((rank, it.key) for it in journeys if (rank := _rank(it, section, is_stabled, now)))
        if ranks and (len(ranks) == 1 or ranks[0][0] < ranks[1][0]):
            station = network.stations.get(section.owner)
            aside = station is not None and section.name not in station.platforms
            choices.setdefault(ranks[0][1], []).append((ranks[0][0], aside, is_stabled, section.name))
    return {key: min(each)[-1] for key, each in choices.items()}


def _rank(journey: Journey, section: SectionPlan, is_stabled: bool, now: float) -> Rank | None:
    """None if the train is not expected there now."""
    for order, (place, time, track) in enumerate(_expected(journey, is_stabled, now)):
        if place == section.owner and time <= now + _SOON:
            return Rank(time < now - _SOON, order, time > now, track not in (None, section.name))
    return None


def _expected(journey: Journey, is_stabled: bool, now: float) -> Iterator[tuple[str, float, str | None]]:
    """The stations and lines where a train may turn up, each with the time and the booked track."""
    itinerary = journey.itinerary
    stations = [point for point in itinerary.waypoints[max(0, journey.last_left()) :] if point.is_station]
    if journey.state == "running":
        # With no number it gets no route, so it stops within a station or two of where it was last seen.
        near = (name for point in stations[:3] for name in (point.place, *point.lines))
        places = [itinerary.enters_by if journey.last_left() < 0 else None, *near, itinerary.leaves_by]
        yield from ((place, now, None) for place in places if place)
        return
    first = stations[0]
    yield itinerary.enters_by or first.place, journey.appears, None if itinerary.enters_by else first.track
    if journey.absent:
        if itinerary.enters_by:
            yield first.place, first.arrival or now, first.track
        # It may have left unnoticed, and be as far as the next station that it is to leave.
        left = [point for point in stations if point.departure and point.departure <= now]
        yield from ((line, point.departure or now, None) for point in left for line in point.lines)
        for point in [] if is_stabled else stations[1 : len(left) + 1]:
            if point.departure:
                yield point.place, point.departure, point.track if point.is_station else None
