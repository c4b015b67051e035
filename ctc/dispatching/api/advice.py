"""Decision support (rule O9): the forecast, conflicts, advice, and a dispatcher's own changes."""

import threading
from typing import Annotated, Literal

import msgspec
from django.http import HttpRequest, HttpResponse
from django.views.decorators.gzip import gzip_page
from ninja import Path, Router
from ninja.decorators import decorate_view
from pydantic import Field

from ctc.accounts.access import allow_whole_area, user_of
from ctc.dispatching.api.commands import RECEIPTS, pass_on
from ctc.engine.rpc import client
from ctc.engine.rpc.protocol import (
    AnswerAdvice,
    GetForecast,
    GetOutlook,
    GetSituation,
    Submit,
    WithdrawDecision,
)
from ctc.journal.models import Edition
from ctc.traffic.advice.changes import Change, WhatIf, what_if
from ctc.traffic.advice.decisions import SetAdviceMode
from ctc.traffic.advice.measures import Mode
from ctc.traffic.forecast.network import area_of
from ctc.traffic.forecast.situation import Situation
from ctc.web.answers.traffic import Forecast, Outcome, Outlook
from ctc.web.rates import RateLimit
from ctc.web.schemas import ERRORS, Sent, Word, json_response

router = Router(tags=["decision support"])

Id = Annotated[str, Path(max_length=40)]

_trials = RateLimit(5, 50, name="advice")
_one_at_a_time = threading.Lock()  # an area remembers as it goes, and the sockets need their share of time


class HoldSent(Sent):
    kind: Literal["hold"]
    train: Word
    station: Word
    until: float = Field(ge=0, le=1e11, description="Seconds since the epoch.")


class MeetSent(Sent):
    kind: Literal["meet"]
    train: Word
    other: Word
    station: Word


class TrackSent(Sent):
    kind: Literal["track"]
    train: Word
    station: Word
    track: Word


class ArsSent(Sent):
    kind: Literal["ars"]
    train: Word
    on: bool


class ChangeSent(Sent):
    change: HoldSent | MeetSent | TrackSent | ArsSent = Field(discriminator="kind")


class ModeSent(Sent):
    mode: Mode


@router.get("/networks/{network}/outlook", response={200: Outlook, **ERRORS})
def outlook(request: HttpRequest, network: str) -> HttpResponse:
    """The conflicts ahead, the advice, and the decisions in force."""
    return json_response(client.ask_for_json(network, GetOutlook()))


@router.get("/networks/{network}/forecast", response={200: Forecast, **ERRORS})
@decorate_view(gzip_page)
def forecast(request: HttpRequest, network: str) -> HttpResponse:
    """By each train's key, a call for each of its stations and halts."""
    return json_response(client.ask_for_json(network, GetForecast()))


@router.post("/networks/{network}/advice/mode", auth=allow_whole_area(), response=RECEIPTS)
def set_advice_mode(request: HttpRequest, network: str, sent: ModeSent) -> HttpResponse:
    """In `automatic` mode advice is applied as it is found."""
    return pass_on(request, network, Submit(SetAdviceMode(user_of(request).username, sent.mode)))


@router.post("/networks/{network}/advice/{id}/accept", auth=allow_whole_area(), response=RECEIPTS)
def accept_advice(request: HttpRequest, network: str, id: Id) -> HttpResponse:
    """It becomes a decision. Advice that has lapsed is refused."""
    return pass_on(request, network, AnswerAdvice(id, user_of(request).username, accept=True))


@router.post("/networks/{network}/advice/{id}/dismiss", auth=allow_whole_area(), response=RECEIPTS)
def dismiss_advice(request: HttpRequest, network: str, id: Id) -> HttpResponse:
    return pass_on(request, network, AnswerAdvice(id, user_of(request).username, accept=False))


@router.post("/networks/{network}/what-if", response={200: Outcome, **ERRORS})
def try_change(request: HttpRequest, network: str, sent: ChangeSent) -> HttpResponse:
    """What would come of a change. Nothing is done, and nothing recorded."""
    trial = _try(request, network, sent)
    return json_response({"text": trial.text, "preview": trial.preview, "conflicts": trial.conflicts})


@router.post("/networks/{network}/decisions", auth=allow_whole_area(), response=RECEIPTS)
def decide(request: HttpRequest, network: str, sent: ChangeSent) -> HttpResponse:
    """Puts a change in force."""
    decision = _try(request, network, sent).decided_by(user_of(request).username)
    return pass_on(request, network, Submit(decision))


@router.delete("/networks/{network}/decisions/{id}", auth=allow_whole_area(), response=RECEIPTS)
def withdraw_decision(request: HttpRequest, network: str, id: Id) -> HttpResponse:
    return pass_on(request, network, WithdrawDecision(id, user_of(request).username))


def _try(request: HttpRequest, network: str, sent: ChangeSent) -> WhatIf:
    """It is worked out here, on a copy of the traffic, so that the engine never waits for it."""
    _trials.spend(user_of(request).username)
    change: Change = msgspec.convert(sent.change.model_dump(), Change)
    with _one_at_a_time:
        situation = msgspec.json.decode(client.ask_for_json(network, GetSituation()), type=Situation)
        source = Edition.objects.filter(network=network).values_list("source", flat=True).latest("pk")
        return what_if(area_of(source), situation, change)
