"""Runs as GTFS-Realtime trip updates."""

from collections.abc import Iterator
from datetime import date

from google.transit.gtfs_realtime_pb2 import FeedHeader, FeedMessage, TripDescriptor, TripUpdate

from ctc.integrations.gtfs import gtfs_time
from ctc.integrations.trips import Trip, Trips
from ctc.timetable.categories import carries_passengers
from ctc.timetable.model import day_start
from ctc.traffic.reports import EVENTS
from ctc.traffic.views import RunCall, RunView, is_observed, latest_time, latest_track

Update = TripUpdate.StopTimeUpdate


def trip_updates(trips: Trips, runs: list[RunView], now: float) -> bytes:
    header = FeedHeader(
        gtfs_realtime_version="2.0", incrementality=FeedHeader.FULL_DATASET, timestamp=int(now)
    )
    feed = FeedMessage(header=header)
    for run in runs:
        for update in _updates(trips, run):
            # The vehicle is named after its train, for the stock has no name of its own.
            update.vehicle.id, update.vehicle.label = run["key"], run["number"]
            update.timestamp = int(run["forecast_time"] if run["forecast_stale"] else now)
            feed.entity.add(
                id=f"{update.trip.trip_id} {update.trip.start_date} {run['number']}", trip_update=update
            )
    return bytes(feed.SerializeToString())


def _updates(trips: Trips, run: RunView) -> Iterator[TripUpdate]:
    """The updates of a run. One that its booked trip cannot describe cancels that trip, and is a new one."""
    day, zone = date.fromisoformat(run["date"]), trips.timezone
    calls = [
        call
        for call in run["calls"]
        if not call["cancelled"] and (call["stops"] or call["station"] in trips.network.stations)
    ]
    runs = run["state"] != "cancelled"
    if trip := trips.find(run["number"], day):
        # The operator's trip may start outside the area, and is told by its start only at a frequency.
        start = trip.feed.start_time if trip.feed else trip.times[0].arrival
        booked = TripDescriptor(
            trip_id=trip.id,
            route_id=trip.route,
            start_date=f"{trip.date(day):%Y%m%d}",
            start_time=None if start is None else gtfs_time(start),
        )
        if not run["amended"]:  # a train that is held at a halt takes on nobody there
            served = {time.place for time in trip.times}
            calls = [
                call
                for call in calls
                if call["station"] in served or call["station"] not in trips.network.halts
            ]
        stops = (
            _stop_updates(trips, trip, calls, day_start(trip.date(day), zone), run["amended"])
            if runs
            else None
        )
        if stops is not None:
            if stops:  # or else it only passes through the area
                booked.schedule_relationship = TripDescriptor.SCHEDULED
                yield TripUpdate(trip=booked, stop_time_update=stops)
            return
        booked.schedule_relationship = TripDescriptor.CANCELED
        yield TripUpdate(trip=booked)
    # An added trip has no way to say that nobody may board.
    if runs and carries_passengers(run["category"]):
        new = TripDescriptor(
            trip_id=f"{run['number']}-extra-{day:%Y%m%d}",
            route_id=trip.route if trip else trips.extra_route,
            start_date=f"{day:%Y%m%d}",
            # Its successor, NEW, is still unknown to validators and to many readers.
            schedule_relationship=TripDescriptor.ADDED,
        )
        made = ((at, call) for at, call in enumerate(calls, 1) if call["stops"])
        if stops := [
            _stop(at, trips.stop_id(call["station"], latest_track(call)), call, None) for at, call in made
        ]:
            names = TripUpdate.TripProperties(trip_short_name=run["number"], trip_headsign=run["destination"])
            yield TripUpdate(trip=new, stop_time_update=stops, trip_properties=names)


def _stop_updates(
    trips: Trips, trip: Trip, calls: list[RunCall], start: float, amended: bool
) -> list[Update] | None:
    """An update for each stop of the trip. None if the run goes, or stops, where the trip does not."""
    updates, left = [], list(calls)
    for booked in trip.times:
        call = left.pop(0) if left and left[0]["station"] == booked.place else None
        # A train that was found in mid-run starts at its next station, and of those before we know nothing.
        unseen = not amended and len(left) + bool(call) == len(calls)
        # One that is cut short may end where it would have passed.
        if call and call["stops"] and not booked.stops and left and not unseen:
            return None
        if booked.sequence is None:
            continue
        sequence, stop_id = booked.sequence, booked.stop_id
        if call and (call["stops"] or not booked.stops):
            updates.append(_stop(sequence, stop_id, call, (start + booked.arrival, start + booked.departure)))
            if booked.platform and (track := latest_track(call)) != booked.platform:
                _assign(updates[-1], trips.stop_id(booked.place, track))
        elif call or not unseen:
            updates.append(
                Update(stop_sequence=sequence, stop_id=stop_id, schedule_relationship=Update.SKIPPED)
            )
    return None if left else updates


def _assign(update: Update, stop_id: str) -> None:
    """Names another platform. The call is then told by its sequence alone, as the specification advises."""
    if stop_id != update.stop_id:
        update.ClearField("stop_id")
        update.stop_time_properties.assigned_stop_id = stop_id


def _stop(sequence: int, stop_id: str, call: RunCall, booked: tuple[float, float] | None) -> Update:
    update = Update(stop_sequence=sequence, stop_id=stop_id, schedule_relationship=Update.SCHEDULED)
    known = [latest_time(call, event) for event in EVENTS]
    if not any(known):
        update.schedule_relationship = Update.NO_DATA
        return update
    for index, event in enumerate(EVENTS):
        # GTFS gives the first and the last stop both times.
        time, stop_event = round(known[index] or known[1 - index] or 0), getattr(update, event)
        stop_event.time = time
        if is_observed(call, event):
            stop_event.uncertainty = 0  # certain; left out, it means unknown
        if booked:
            stop_event.delay = round(time - booked[index])
    return update
