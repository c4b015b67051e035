"""The trains in the standard formats."""

import re
import threading
from datetime import datetime
from functools import lru_cache
from typing import Any, Final
from zoneinfo import ZoneInfo

import msgspec
from django.http import HttpRequest, HttpResponse
from ninja import Router

from ctc.dispatching.api.timetable import latest_edition, network_of
from ctc.engine.rpc import client
from ctc.engine.rpc.protocol import Get
from ctc.integrations.gtfs import static_feed
from ctc.integrations.siri import estimated_timetable
from ctc.integrations.trips import Trips
from ctc.timetable.model import Timetable
from ctc.web.responses import FILE, compressed

router = Router(tags=["feeds"])

_ZIP: Final = "application/zip"
_PROTOBUF: Final = "application/x-protobuf"
_XML: Final = "application/xml"

_one_at_a_time = threading.Lock()  # trips are worked out as they are needed, and kept


def _described_as(summary: str, media_type: str) -> dict[str, Any]:
    responses = {200: {"content": {media_type: {"schema": FILE}}}}
    return {"summary": summary, "openapi_extra": {"responses": responses}}


@router.get("/networks/{network}/feeds/gtfs", **_described_as("Static GTFS", _ZIP))
def gtfs(request: HttpRequest, network: str) -> HttpResponse:
    """The timetable in force for the next 60 days, as the static feed that the trip updates refer to."""
    trips, now = _trips(network), client.ask(network, Get("clock"))["now"]
    today = datetime.fromtimestamp(now, ZoneInfo(trips.network.timezone)).date()
    # Validators reject a whole feed whose agency is at `localhost`.
    address = re.sub(r"//localhost(?=[:/])", "//127.0.0.1", request.build_absolute_uri("/"))
    with _one_at_a_time:
        feed = static_feed(trips, today, address)
    return HttpResponse(feed, _ZIP, headers={"Content-Disposition": 'attachment; filename="gtfs.zip"'})


@router.get("/networks/{network}/feeds/gtfs-rt", **_described_as("GTFS-Realtime", _PROTOBUF))
@compressed
def gtfs_realtime(request: HttpRequest, network: str) -> HttpResponse:
    """GTFS-Realtime trip updates."""
    from ctc.integrations.gtfs_realtime import trip_updates  # protobuf is slow to load

    trips, news = _trips(network), client.ask(network, Get("train-news"))
    with _one_at_a_time:
        return HttpResponse(trip_updates(trips, news["trains"], news["time"]), _PROTOBUF)


@router.get("/networks/{network}/feeds/siri-et", **_described_as("SIRI Estimated Timetable", _XML))
@compressed
def siri(request: HttpRequest, network: str) -> HttpResponse:
    """A SIRI 2.1 Estimated Timetable delivery."""
    trips, news = _trips(network), client.ask(network, Get("train-news"))
    with _one_at_a_time:
        return HttpResponse(estimated_timetable(trips, news["trains"], news["time"]), _XML)


def _trips(network: str) -> Trips:
    return _trips_of(latest_edition(network), client.ask_for_json(network, Get("timetable")))


@lru_cache(maxsize=4)
def _trips_of(edition: int, timetable: bytes) -> Trips:
    return Trips(network_of(edition), msgspec.json.decode(timetable, type=Timetable))
