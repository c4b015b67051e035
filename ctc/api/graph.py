"""What the time–distance graph draws."""

from typing import Annotated, Final

from django.http import HttpRequest, HttpResponse
from django.views.decorators.gzip import gzip_page
from ninja import Query, Router
from ninja.decorators import decorate_view
from ninja.errors import HttpError

from ctc.api.answers.traffic import Graph
from ctc.api.schemas import ERRORS, json_response
from ctc.engine import bus
from ctc.engine.protocol import GetGraph
from ctc.traffic.timetable import DAY, HOUR

router = Router(tags=["state"])

_LONGEST: Final = 2 * DAY


@router.get("/networks/{network}/graph", response={200: Graph, **ERRORS})
@decorate_view(gzip_page)
def graph(
    request: HttpRequest,
    network: str,
    start: Annotated[float, Query(alias="from")],
    end: Annotated[float, Query(alias="to")],
    stations: str = "",
) -> HttpResponse:
    """The trains and blockings between two times, in seconds since the epoch.

    `stations` keeps to the trains that pass one of these ids, which commas divide.
    """
    if not 0 < end - start <= _LONGEST:
        raise HttpError(422, f"to: It must be later than `from`, by {_LONGEST // HOUR} hours at most.")
    wanted = frozenset(filter(None, stations.split(",")))
    return json_response(bus.ask_for_json(network, GetGraph(start, end, wanted)))
