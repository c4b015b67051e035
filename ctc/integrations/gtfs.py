"""The timetable in force as a static GTFS feed."""

import csv
import io
import zipfile
from collections.abc import Iterable, Iterator, Sequence
from datetime import date, timedelta
from typing import Final

from ctc.integrations.trips import Trip, Trips, carries_passengers, route_of
from ctc.traffic.views import place_names
from stations.network import Halt, Network, Station

DAYS: Final = range(-3, 61)  # from today; a run may last three days
NO_POSITION: Final = "Position not known: the coordinates are placeholders."
_RAIL: Final = 2
_AGENCY: Final = "area"

Rows = Iterable[Sequence[object]]


def static_feed(trips: Trips, today: date, address: str) -> bytes:
    """The feed as a zip file. `address` is the server's, for the agency must have one."""
    network, names = trips.network, place_names(trips.network)
    found: dict[str, Trip] = {}
    dates: dict[str, set[date]] = {}
    for day in (today + timedelta(days=ahead) for ahead in DAYS):
        for trip in trips.on(day):
            found[trip.id] = trip
            dates.setdefault(trip.id, set()).add(trip.date(day))
    services = {days: index for index, days in enumerate(dict.fromkeys(map(frozenset, dates.values())), 1)}
    routes = {route_of(trip.train.category) for trip in found.values()} | {route_of("")}
    tables: dict[str, tuple[str, Rows]] = {
        "agency": (
            "agency_id agency_name agency_url agency_timezone",
            [(_AGENCY, network.name, address, network.timezone)],
        ),
        "stops": ("stop_id stop_name stop_lat stop_lon stop_desc", _stops(network)),
        "routes": (
            "route_id agency_id route_long_name route_type",
            [(route, _AGENCY, route, _RAIL) for route in sorted(routes)],
        ),
        "trips": (
            "route_id service_id trip_id trip_short_name trip_headsign",
            (
                (
                    route_of(train.category),
                    services[frozenset(dates[id])],
                    id,
                    train.number,
                    train.destination or names[times[-1].place],
                )
                for id, train, times, _ in found.values()
            ),
        ),
        "stop_times": (
            "trip_id stop_sequence stop_id arrival_time departure_time pickup_type drop_off_type timepoint",
            (row for trip in found.values() for row in _stop_times(trip)),
        ),
        "calendar_dates": (
            "service_id date exception_type",
            ((service, f"{day:%Y%m%d}", 1) for days, service in services.items() for day in sorted(days)),
        ),
    }
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w") as archive:
        for name, (header, rows) in tables.items():
            text = io.StringIO()
            csv.writer(text).writerows([header.split(), *rows])
            # With no time stamp, the same timetable gives the same bytes all day.
            archive.writestr(zipfile.ZipInfo(f"{name}.txt"), text.getvalue(), zipfile.ZIP_DEFLATED)
    return packed.getvalue()


def gtfs_time(seconds: int) -> str:
    return f"{seconds // 3600:02}:{seconds // 60 % 60:02}:{seconds % 60:02}"


def _stops(network: Network) -> Iterator[Sequence[object]]:
    halts = [halt for line in network.lines.values() for halt in line.halts]
    # A halt on double track is listed twice, perhaps only once with its position.
    halts.sort(key=lambda halt: halt.lat is not None)
    places: list[Station | Halt] = [*network.stations.values(), *{halt.id: halt for halt in halts}.values()]
    for place in places:
        name = " ".join(place.name.split())
        if place.lat is None or place.lon is None:
            yield place.id, name, 0, 0, NO_POSITION
        else:
            yield place.id, name, f"{place.lat:.6f}", f"{place.lon:.6f}", ""


def _stop_times(trip: Trip) -> Iterator[Sequence[object]]:
    for sequence, (place, arrival, departure, stops) in enumerate(trip.times, 1):
        closed = int(not (stops and carries_passengers(trip.train.category)))
        yield trip.id, sequence, place, gtfs_time(arrival), gtfs_time(departure), closed, closed, int(stops)
