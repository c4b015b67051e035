"""What the time–distance graph draws."""

from typing import Annotated, Final

from django.http import HttpRequest
from ninja import Query, Router

from ctc.engine.rpc import client
from ctc.engine.rpc.protocol import GetGraph
from ctc.engine.rpc.replies import Graph
from ctc.timetable.model import DAY, HOUR
from ctc.web.errors import ApiError
from ctc.web.responses import Json, compressed
from interlocking.phrases import tr

router = Router(tags=["state"])

_LONGEST: Final = 2 * DAY


@router.get("/networks/{network}/graph")
@compressed
def graph(
    request: HttpRequest,
    network: str,
    start: Annotated[float, Query(alias="from")],
    end: Annotated[float, Query(alias="to")],
    stations: str = "",
) -> Json[Graph]:
    """The trains and blockings between two times, in seconds since the epoch.

    `stations` keeps to the trains that pass one of these ids, which commas divide.
    """
    if not 0 < end - start <= _LONGEST:
        raise ApiError(
            422, tr("to: It must be later than `from`, by {count} hours at most.", _LONGEST // HOUR)
        )
    wanted = frozenset(filter(None, stations.split(",")))
    return Json(client.ask_for_json(network, GetGraph(start, end, wanted)))
