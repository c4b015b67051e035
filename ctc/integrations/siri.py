"""Runs as a SIRI 2.1 Estimated Timetable delivery."""

import re
from datetime import datetime
from typing import Final
from xml.etree.ElementTree import Element, SubElement, tostring
from zoneinfo import ZoneInfo

from ctc.integrations.trips import Trips, route_of
from ctc.timetable.categories import carries_passengers
from ctc.traffic.reports import EVENTS, CallEvent
from ctc.traffic.views import RunCall, RunView, actual_time, is_observed, latest_time

_NAMESPACE: Final = "http://www.siri.org.uk/siri"
_VERSION: Final = "2.1"
_LATE: Final = 60  # s
_NOT_XML: Final = re.compile("[^\x20-\ud7ff\ue000-\ufffd\U00010000-\U0010ffff]")
_NOT_CODE: Final = re.compile(r"[^A-Za-z0-9.-]")


def code(text: str) -> str:
    """Escapes text as a SIRI reference, which is an XML name: `IC 432` becomes `IC_20_432`."""
    return _NOT_CODE.sub(lambda found: f"_{ord(found[0]):X}_", text)


def estimated_timetable(trips: Trips, runs: list[RunView], now: float) -> bytes:
    zone = ZoneInfo(trips.network.timezone)
    root, time = Element("Siri", xmlns=_NAMESPACE, version=_VERSION), _time(now, zone)
    producer = code(trips.network.id)
    if runs:
        service = _add(root, "ServiceDelivery", ResponseTimestamp=time, ProducerRef=producer)
        delivery = _add(service, "EstimatedTimetableDelivery", ResponseTimestamp=time)
        delivery.set("version", _VERSION)
        frame = _add(delivery, "EstimatedJourneyVersionFrame", RecordedAtTime=time)
        for run in runs:
            _journey(frame, run, trips, zone)
    else:  # the schema allows no delivery without a journey
        _add(root, "HeartbeatNotification", RequestTimestamp=time, ProducerRef=producer, Status=True)
    return bytes(tostring(root, encoding="utf-8", xml_declaration=True))


def _journey(frame: Element, run: RunView, trips: Trips, zone: ZoneInfo) -> None:
    calls, cancelled = run["calls"], run["state"] == "cancelled"
    is_extra = not trips.find(run["number"], datetime.fromisoformat(run["date"]).date())
    journey = _add(
        frame,
        "EstimatedVehicleJourney",
        RecordedAtTime=_time(run["forecast_time"], zone) if run["forecast_stale"] else None,
        LineRef=code(route_of(run["category"])),
        DirectionRef=code(calls[-1]["station"]),
    )
    _add(
        journey,
        "FramedVehicleJourneyRef",
        DataFrameRef=run["date"],
        DatedVehicleJourneyRef=code(run["number"]),
    )
    _fill(
        journey,
        ExtraJourney=(is_extra and not cancelled) or None,
        Cancellation=cancelled or None,
        VehicleMode="rail",
        OriginName=run["origin"],
        DestinationName=run["destination"],
        VehicleJourneyName=run["number"],
        Monitored=run["state"] in ("running", "finished"),
        PredictionInaccurate=run["awaited"] or run["forecast_stale"] or None,
    )
    left = (at for at, call in enumerate(calls, 1) if call["actual_departure"] or _has_ended(call))
    past = max(left, default=0)
    numbered = list(enumerate(calls, 1))
    for name, part in (("RecordedCall", numbered[:past]), ("EstimatedCall", numbered[past:])):
        if part:
            group = _add(journey, f"{name}s")
            for order, call in part:
                _call(_add(group, name), order, call, zone, carries_passengers(run["category"]))
    _fill(journey, IsCompleteStopSequence=True)


def _call(element: Element, order: int, call: RunCall, zone: ZoneInfo, passengers: bool) -> None:
    _fill(
        element,
        StopPointRef=code(call["station"]),
        Order=order,
        StopPointName=call["name"],
        Cancellation=call["cancelled"] or None,
    )
    is_recorded = element.tag == "RecordedCall"
    track = (
        call["track"] if call["actual_arrival"] or is_recorded else call["forecast_track"] or call["track"]
    )
    for event in (event for event in EVENTS if call[event] is not None):
        name = event.title()
        # A recorded call that was not observed has an expected time in place of an actual one.
        is_actual = is_recorded and is_observed(call, event)
        closed = "noAlighting" if event == "arrival" else "noBoarding"
        activity = "passThru" if not call["stops"] else None if passengers else closed
        fields = {
            f"Aimed{name}Time": _time(call[event], zone),
            f"{'Actual' if is_actual else 'Expected'}{name}Time": _time(latest_time(call, event), zone),
            f"{name}Status": _status(call, event),
            f"{name}PlatformName": track and track.partition(".")[2],
            f"{name}BoardingActivity": activity,
        }
        if is_actual and event == "departure":  # here alone, the schema has the platform sooner
            first = ("AimedDepartureTime", "DeparturePlatformName")
            fields = {name: fields[name] for name in first} | fields
        _fill(element, **fields)


def _time(moment: float | None, zone: ZoneInfo) -> str | None:
    return None if moment is None else datetime.fromtimestamp(round(moment), zone).isoformat()


def _has_ended(call: RunCall) -> bool:
    return call["departure"] is None and call["actual_arrival"] is not None


def _status(call: RunCall, event: CallEvent) -> str:
    if call["cancelled"]:
        return "cancelled"
    if actual_time(call, event):
        return "arrived" if event == "arrival" else "departed"
    if (expected := latest_time(call, event)) is None:
        return "noReport"
    late = expected - (call[event] or expected)
    return "delayed" if late >= _LATE else "early" if late <= -_LATE else "onTime"


def _add(parent: Element, name: str, **fields: object) -> Element:
    element = SubElement(parent, name)
    _fill(element, **fields)
    return element


def _fill(element: Element, **fields: object) -> None:
    """Adds child elements in the order given, which the schema fixes. What has no value is left out."""
    for name, value in fields.items():
        if value not in (None, ""):
            text = str(value).lower() if isinstance(value, bool) else str(value)
            SubElement(element, name).text = _NOT_XML.sub(" ", text)
