"""A network's versions, putting one in force, and trying a draft beside it."""

import time
from contextlib import suppress
from typing import Annotated, Any, Final

from django.http import HttpRequest, HttpResponse
from ninja import Path, Router
from ninja.errors import HttpError

from ctc.accounts.access import allow, user_of
from ctc.accounts.api.session import shown_trial
from ctc.accounts.roles import Role
from ctc.editor.api.drafts import FILE_BODY, reader, source_of
from ctc.engine.editions import version_of
from ctc.engine.rpc import client
from ctc.engine.rpc.protocol import Activate, GetClock, GetTimetable
from ctc.engine.trials import begin_trial, open_trials
from ctc.journal.events import iso_time
from ctc.journal.models import Edition, Trial, Version
from ctc.web import schemas
from ctc.web.answers.editor import Comparison, Saved, SavedSource, Versions
from ctc.web.schemas import ERRORS, Word, json_response

router = Router(tags=["versions"], auth=allow(Role.SUPERVISOR))

Number = Annotated[int, Path(ge=1, lt=2**31)]

_TIMEOUT: Final = 60  # seconds for an engine to start, or to read a version
_RETRY: Final = 0.1


@router.get("/networks/{network}/versions", response={200: Versions, **ERRORS})
def versions(request: HttpRequest, network: str) -> HttpResponse:
    """The newest first. `seq` is the entry from which each was last in force."""
    _require_live(network)
    editions = Edition.objects.filter(network=network, begins__isnull=False).order_by("pk")
    in_force = editions.values_list("version", flat=True).last()
    stored = Version.objects.filter(network=network).defer("source").order_by("-number")
    begins = dict(editions.values_list("version", "begins"))
    shown = [_shown(version) | {"seq": begins.get(version.number)} for version in stored]
    return json_response({"in_force": in_force, "versions": shown})


@router.post("/networks/{network}/versions", response={200: Saved, **ERRORS}, openapi_extra=FILE_BODY)
def save_version(request: HttpRequest, network: str, note: Word = "") -> HttpResponse:
    """The file must have no errors, and this network's id. One that is stored already keeps its number."""
    _require_live(network)
    source = source_of(request)
    if (id := reader.check(source).id) != network:
        raise HttpError(
            422, f"The file has the id {id}. A version of this network must have the id {network}."
        )
    return json_response(_shown(version_of(network, source, user_of(request).username, note)))


@router.get("/networks/{network}/versions/{number}", response={200: SavedSource, **ERRORS})
def version(request: HttpRequest, network: str, number: Number) -> HttpResponse:
    found = _version(network, number)
    return json_response(_shown(found) | {"source": found.source})


@router.post(
    "/networks/{network}/versions/{number}/activate", response={200: Comparison, 409: Comparison, **ERRORS}
)
def activate(request: HttpRequest, network: str, number: Number, preview: bool = False) -> HttpResponse:
    """Answers with the `changes`, and the `obstacles` in their way. A preview changes nothing."""
    wish = Activate(_version(network, number).number, user_of(request).username, preview)
    gives_up = time.monotonic() + _TIMEOUT
    while (answer := client.ask(network, wish, _TIMEOUT)).get("pending"):
        if time.monotonic() > gives_up:
            raise client.EngineAway
        time.sleep(_RETRY)
    return json_response(answer, 200 if answer.get("accepted", True) else 409)


@router.post("/networks/{network}/trials", response={200: schemas.Trial, **ERRORS}, openapi_extra=FILE_BODY)
def open_trial(request: HttpRequest, network: str) -> HttpResponse:
    """Runs a file as a simulated network beside this one. Every route of the API takes its `id`."""
    _require_live(network)
    source = source_of(request)
    draft = reader.check(source)
    # A draft of this network is tried with its trains.
    timetable = client.ask_for_json(network, GetTimetable()).decode() if draft.id == network else "null"
    trial = begin_trial(network, user_of(request).username, draft.name, source, timetable)
    gives_up = time.monotonic() + _TIMEOUT
    while time.monotonic() < gives_up:
        with suppress(client.EngineAway):
            client.ask(trial.network, GetClock())
            return json_response(shown_trial(trial))
        time.sleep(_RETRY)
    open_trials().filter(pk=trial.pk).update(closed=True)
    raise client.EngineAway


@router.delete("/networks/{network}/trials/{number}", response={204: None, **ERRORS})
def close_trial(request: HttpRequest, network: str, number: Number) -> HttpResponse:
    """Its journal is deleted with it."""
    if not open_trials().filter(beside=network, pk=number).update(closed=True):
        raise HttpError(404, "There is no such trial.")
    return HttpResponse(status=204)


def _shown(version: Version) -> dict[str, Any]:
    saved = iso_time(version.saved.timestamp())
    return {"number": version.number, "user": version.user or None, "note": version.note, "saved": saved}


def _version(network: str, number: int) -> Version:
    found = Version.objects.filter(network=network, number=number).first()
    if found is None:
        raise HttpError(404, "There is no such version.")
    return found


def _require_live(network: str) -> None:
    if Trial.is_named(network):
        raise HttpError(404, "A trial has no versions or trials of its own.")
