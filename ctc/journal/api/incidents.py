"""Incidents. Opening one and writing in it go through the engine, for they are entries of the journal."""

from typing import Annotated

from django.http import HttpRequest, HttpResponse
from ninja import Path, Query, Router
from ninja.errors import HttpError
from pydantic import AfterValidator, Field
from pydantic_core import PydanticCustomError

from ctc.accounts.access import allow, user_of
from ctc.accounts.roles import OPERATORS, Role
from ctc.dispatching.api.commands import pass_on
from ctc.engine.rpc import client
from ctc.engine.rpc.protocol import Annotate, GetClock, IncidentNote, NewIncident
from ctc.journal import history, incidents
from ctc.journal.api.reviewing import Period, Seq, Time, area_of, read_time
from ctc.journal.index import Index
from ctc.journal.models import Cause, Incident
from ctc.web import schemas
from ctc.web.answers.review import Dossier, Incidents
from ctc.web.schemas import ERRORS, Word, json_response

router = Router(tags=["incidents"], auth=allow(*OPERATORS))

LONGEST_NOTE = 10_000


def _filled(text: str) -> str:
    if not text.strip():
        raise PydanticCustomError("blank", "Text must not be blank")
    return text.strip()


class IncidentSent(schemas.Sent):
    title: Annotated[Word, AfterValidator(_filled)]
    element: Word | None = Field(None, description="A station, a line or an element. Without it, the area.")
    time: Time | None = Field(None, description="When it happened; by default now.")
    key: Word | None = None


class NoteSent(schemas.Sent):
    text: Annotated[
        str, Field(max_length=LONGEST_NOTE), AfterValidator(schemas.printable), AfterValidator(_filled)
    ]
    key: Word | None = None


class Listing(Period):
    concluded: bool | None = None
    cause: Cause | None = None
    element: Word | None = None
    before: Seq | None = Field(None, description="The page of incidents just before this number.")
    limit: int = Field(100, ge=1, le=1000)


class Opened(schemas.Accepted):
    incident: int


@router.get("/networks/{network}/incidents", response={200: Incidents, **ERRORS})
def list_incidents(request: HttpRequest, network: str, query: Query[Listing]) -> HttpResponse:
    """Newest first. `more` says that there is another page."""
    listed = Incident.objects.filter(network=network)
    start, end = query.bounds(network)
    wanted = {
        "concluded": query.concluded,
        "cause": query.cause,
        "element__iexact": query.element,
        "time__gte": start,
        "time__lt": end,
        "number__lt": query.before,
    }
    found = listed.filter(**{lookup: value for lookup, value in wanted.items() if value is not None})
    page = [incidents.outline(incident) for incident in found.order_by("-number")[: query.limit + 1]]
    still_open = listed.filter(concluded=False).count()
    return json_response(
        {"incidents": page[: query.limit], "more": len(page) > query.limit, "open": still_open}
    )


@router.post("/networks/{network}/incidents", response={200: Opened, **ERRORS})
def open_incident(request: HttpRequest, network: str, sent: IncidentSent) -> HttpResponse:
    now, time = client.ask(network, GetClock())["now"], read_time(network, "time", sent.time)
    if time is not None and time > now:
        raise HttpError(422, "time: That has not come yet.")
    head = Index(network).head
    seq = head if time is None else history.seq_at(network, time, near=head)
    if seq is None:
        raise HttpError(422, "time: The journal begins later than that.")
    names = {name.casefold(): name for name in area_of(network, seq).elements} | {"": ""}
    element = names.get((sent.element or "").strip().casefold())
    if element is None:
        raise HttpError(422, "element: There is no station, line or element of that name.")
    opening = NewIncident(user_of(request).username, sent.title, element, seq, now if time is None else time)
    return pass_on(request, network, Annotate(opening, sent.key or ""))


@router.get("/networks/{network}/incidents/{number}", response={200: Dossier, **ERRORS})
def incident(request: HttpRequest, network: str, number: Path[Seq]) -> HttpResponse:
    """With its notes, and the events around it."""
    return json_response(incidents.dossier(_find(network, number)))


@router.post("/networks/{network}/incidents/{number}/notes", response={200: schemas.Accepted, **ERRORS})
def add_note(request: HttpRequest, network: str, number: Path[Seq], sent: NoteSent) -> HttpResponse:
    """A note is never changed or taken back."""
    return _write(request, _find(network, number), sent, concludes=False)


@router.post(
    "/networks/{network}/incidents/{number}/conclusion",
    auth=allow(Role.SUPERVISOR),
    response={200: schemas.Accepted, **ERRORS},
)
def conclude(request: HttpRequest, network: str, number: Path[Seq], sent: NoteSent) -> HttpResponse:
    """A later conclusion takes the place of an earlier one, which stays among the notes."""
    return _write(request, _find(network, number), sent, concludes=True)


def _write(request: HttpRequest, about: Incident, sent: NoteSent, *, concludes: bool) -> HttpResponse:
    note = IncidentNote(user_of(request).username, about.number, sent.text, concludes)
    return pass_on(request, about.network, Annotate(note, sent.key or ""))


def _find(network: str, number: int) -> Incident:
    found = Incident.objects.filter(network=network, number=number).first()
    if found is None:
        raise HttpError(404, "There is no incident of that number.")
    return found
