"""Single trains: their planned, actual and forecast times, and amendments to them."""

import datetime
from typing import Final

from django.http import HttpRequest
from django.views.decorators.gzip import gzip_page
from ninja import Path, Query, Router
from ninja.decorators import decorate_view
from ninja.errors import HttpError

from ctc.accounts.access import allow, user_of
from ctc.dispatching.api.commands import Receipt, submit
from ctc.dispatching.api.timetable import PLANNERS, latest_edition, network_of
from ctc.dispatching.schemas import AmendmentQuery, DayQuery, DelayIn, Label, Planned, TrainIn, TrainsQuery
from ctc.engine.rpc import client
from ctc.engine.rpc.protocol import GetTrain, GetTrains, Submit
from ctc.engine.rpc.replies import Refused
from ctc.timetable.importers.single import WrittenCall, single_train
from ctc.timetable.model import Train
from ctc.traffic.amendments import CancelTrain, DelayTrain, PlanTrain
from ctc.traffic.views import RunPage, RunView
from ctc.web.responses import Json, Json409

router = Router(tags=["trains"])

_TRAIN: Final = "/networks/{network}/trains/{path:number}"  # a number may hold a slash


@router.get("/networks/{network}/trains")
@decorate_view(gzip_page)
def trains(request: HttpRequest, network: str, page: Query[TrainsQuery]) -> Json[RunPage]:
    """A service day's trains. With no date: today's, and any others that are under way or due soon."""
    return Json(client.ask_for_json(network, GetTrains(page.date, page.offset, page.limit)))


# Before the routes of the train itself, which would take `/delay` for a part of its number.
@router.post(f"{_TRAIN}/delay", auth=allow(*PLANNERS))
def delay_train(
    request: HttpRequest, network: str, number: Path[Label], query: Query[AmendmentQuery], sent: DelayIn
) -> Receipt:
    """It comes in, or leaves its present or next stop, so much later."""
    delay = DelayTrain(user_of(request).username, number, _day(network, number, query), sent.seconds)
    return submit(request, network, Submit(delay, query.key or ""))


@router.get(_TRAIN)
def train(request: HttpRequest, network: str, number: Path[Label], query: Query[DayQuery]) -> Json[RunView]:
    """With no date: the one that is under way or due soon, or today's, or the next within a week."""
    return Json(_known(network, number, query))


@router.put(_TRAIN, auth=allow(*PLANNERS))
def plan_train(
    request: HttpRequest, network: str, number: Path[Label], query: Query[AmendmentQuery], sent: TrainIn
) -> Json[Planned] | Json409[Refused]:
    """Adds the train on one day, or replaces its plan. With no date: the one under way, or today's."""
    if not number:
        raise HttpError(422, "number: A train needs one.")
    calls = [WrittenCall(call.station, call.arrival, call.departure, call.track) for call in sent.calls]
    stock = Train(number, (), sent.category, sent.length, sent.speed, sent.continues or None)
    plan, warnings = single_train(network_of(latest_edition(network)), stock, calls)
    found = client.ask(network, GetTrain(number, None))
    is_running = found["train"] and found["train"]["state"] == "running"
    day = query.date or datetime.date.fromisoformat(found["train"]["date"] if is_running else found["today"])
    amendment = PlanTrain(user_of(request).username, number, day, plan)
    return submit(request, network, Submit(amendment, query.key or ""), warnings=list(map(str, warnings)))


@router.delete(_TRAIN, auth=allow(*PLANNERS))
def cancel_train(
    request: HttpRequest, network: str, number: Path[Label], query: Query[AmendmentQuery]
) -> Receipt:
    """On one day. A train that is under way ends at the first station that it has no route out of."""
    cancellation = CancelTrain(user_of(request).username, number, _day(network, number, query))
    return submit(request, network, Submit(cancellation, query.key or ""))


def _known(network: str, number: str, query: DayQuery) -> RunView:
    run: RunView | None = client.ask(network, GetTrain(number, query.date))["train"]
    if run is None:
        raise HttpError(
            404, f"No train of that number runs {f'on {query.date}' if query.date else 'this week'}."
        )
    return run


def _day(network: str, number: str, query: DayQuery) -> datetime.date:
    return datetime.date.fromisoformat(_known(network, number, query)["date"])
