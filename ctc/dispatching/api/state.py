"""A network as it is, or as it was."""

from datetime import UTC, datetime

from django.http import HttpRequest
from django.views.decorators.gzip import gzip_page
from ninja import Router
from ninja.decorators import decorate_view

from ctc.engine.layout import Layout
from ctc.engine.rpc import client
from ctc.engine.rpc.protocol import Get
from ctc.engine.rpc.replies import State
from ctc.journal import history
from ctc.web.errors import ApiError
from ctc.web.responses import Json
from interlocking.phrases import tr

router = Router(tags=["state"])


@router.get("/networks/{network}/state")
def state(request: HttpRequest, network: str, at: str | None = None) -> Json[State]:
    """Every element's state, now or `at` an entry's `seq` or an ISO 8601 time."""
    if at is None:
        return Json(client.ask_for_json(network, Get("state")))
    past = history.state_at(network, _seq(network, at))
    if past is None:
        raise ApiError(404, tr("The journal has no such entry."))
    return Json(past)


@router.get("/networks/{network}/layout")
@decorate_view(gzip_page)
def layout(request: HttpRequest, network: str, at: str | None = None) -> Json[Layout]:
    """The diagram, the elements, the routes and the vocabulary; with `at`, those of that moment."""
    found = history.layout_at(network, None if at is None else _seq(network, at))
    if found is None:
        raise client.EngineAway if at is None else ApiError(404, tr("The journal has no such entry."))
    return Json(found.encode())


def _seq(network: str, at: str) -> int:
    if at.isdecimal() and len(at) <= 18:
        return int(at)
    try:
        # An offset's plus sign that was not escaped arrives as a space.
        day, time = at[:11], at[11:].replace(" ", "+")
        moment = datetime.fromisoformat(day + time)
        seconds = moment.replace(tzinfo=moment.tzinfo or UTC).timestamp()
    except ValueError:
        raise ApiError(
            422, tr("at: Give an entry's seq, or a time such as 2026-03-02T07:30:00+01:00.")
        ) from None
    seq = history.seq_at(network, seconds)
    if seq is None:
        raise ApiError(404, tr("The journal begins later than that."))
    return seq
