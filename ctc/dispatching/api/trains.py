"""Single trains: their planned, actual and forecast times, and amendments to them."""

import datetime
from typing import Annotated, Any, Final, Literal

from django.http import HttpRequest, HttpResponse
from django.views.decorators.gzip import gzip_page
from ninja import Path, Query, Router
from ninja.decorators import decorate_view
from ninja.errors import HttpError
from pydantic import AfterValidator, BaseModel, ConfigDict, Field

from ctc.accounts.access import allow, user_of
from ctc.dispatching.api.commands import RECEIPTS, pass_on
from ctc.dispatching.api.timetable import PLANNERS, latest_edition, network_of
from ctc.engine.rpc import client
from ctc.engine.rpc.protocol import GetTrain, GetTrains, Submit
from ctc.timetable.importers.single import WrittenCall, single_train
from ctc.timetable.importers.spelling import tidy
from ctc.timetable.model import DAY, Train
from ctc.traffic.amendments import CancelTrain, DelayTrain, PlanTrain
from ctc.web.answers import traffic
from ctc.web.schemas import ERRORS, Sent, Word, json_response

router = Router(tags=["trains"])

_TRAIN: Final = "/networks/{network}/trains/{path:number}"  # a number may hold a slash

Label = Annotated[str, Field(max_length=100), AfterValidator(tidy)]
Clock = Annotated[str, Field(max_length=20, examples=["06:05"], description="Local time; it may pass 24:00.")]


class Day(BaseModel):
    date: datetime.date | None = Field(
        None, ge=datetime.date(2000, 1, 1), le=datetime.date(2200, 1, 1), description="The service date."
    )


class DayPage(Day):
    offset: int = Field(0, ge=0, le=1_000_000)
    limit: int = Field(500, ge=1, le=500)


class Keyed(Day):
    key: Word = Field("", description="A repeated key gets the first answer, and does nothing again.")


class Exact(Sent):
    model_config = ConfigDict(extra="forbid")  # or a misspelt field would pass unseen


class CallSent(Exact):
    station: Label = Field(description="A place's id, name or alias.")
    arrival: Clock | None = None
    departure: Clock | None = None
    track: Label | None = None


class TrainSent(Exact):
    calls: list[CallSent] = Field(min_length=2, max_length=500)
    category: Label = ""
    length: float = Field(150, ge=1, le=5000, description="Metres.")
    speed: float = Field(120, ge=5, le=500, description="km/h.")
    continues: Label | None = Field(None, description="The number of the next working.")


class DelaySent(Exact):
    seconds: int = Field(ge=1, le=DAY, description="On top of any delay that it has.")


class Planned(BaseModel):
    accepted: Literal[True]
    seq: int
    warnings: list[str]


class RunCall(traffic.TrainCall):
    cancelled: bool


class Run(traffic.Train):
    state: Literal["due", "running", "finished", "cancelled", "untracked"]
    amended: bool
    calls: list[RunCall]


class Runs(BaseModel):
    trains: list[Run]
    total: int
    next_offset: int | None = Field(description="Null on the last page.")


@router.get("/networks/{network}/trains", response={200: Runs, **ERRORS})
@decorate_view(gzip_page)
def trains(request: HttpRequest, network: str, page: Query[DayPage]) -> HttpResponse:
    """A service day's trains. With no date: today's, and any others that are under way or due soon."""
    return json_response(client.ask_for_json(network, GetTrains(page.date, page.offset, page.limit)))


# Before the routes of the train itself, which would take `/delay` for a part of its number.
@router.post(f"{_TRAIN}/delay", auth=allow(*PLANNERS), response=RECEIPTS)
def delay_train(
    request: HttpRequest, network: str, number: Path[Label], query: Query[Keyed], sent: DelaySent
) -> HttpResponse:
    """It comes in, or leaves its present or next stop, so much later."""
    delay = DelayTrain(user_of(request).username, number, _day(network, number, query), sent.seconds)
    return pass_on(request, network, Submit(delay, query.key))


@router.get(_TRAIN, response={200: Run, **ERRORS})
def train(request: HttpRequest, network: str, number: Path[Label], query: Query[Day]) -> HttpResponse:
    """With no date: the one that is under way or due soon, or today's, or the next within a week."""
    return json_response(_known(network, number, query))


@router.put(_TRAIN, auth=allow(*PLANNERS), response={**RECEIPTS, 200: Planned})
def plan_train(
    request: HttpRequest, network: str, number: Path[Label], query: Query[Keyed], sent: TrainSent
) -> HttpResponse:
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
    return pass_on(request, network, Submit(amendment, query.key), {"warnings": list(map(str, warnings))})


@router.delete(_TRAIN, auth=allow(*PLANNERS), response=RECEIPTS)
def cancel_train(
    request: HttpRequest, network: str, number: Path[Label], query: Query[Keyed]
) -> HttpResponse:
    """On one day. A train that is under way ends at the first station that it has no route out of."""
    cancellation = CancelTrain(user_of(request).username, number, _day(network, number, query))
    return pass_on(request, network, Submit(cancellation, query.key))


def _known(network: str, number: str, query: Day) -> dict[str, Any]:
    run: dict[str, Any] | None = client.ask(network, GetTrain(number, query.date))["train"]
    if run is None:
        raise HttpError(
            404, f"No train of that number runs {f'on {query.date}' if query.date else 'this week'}."
        )
    return run


def _day(network: str, number: str, query: Day) -> datetime.date:
    return datetime.date.fromisoformat(_known(network, number, query)["date"])
