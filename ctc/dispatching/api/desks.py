"""The desks of a network, and what they write to each other (rule O6)."""

from typing import Annotated, Any

from django.http import HttpRequest, HttpResponse
from ninja import Query, Router
from ninja.errors import HttpError
from pydantic import BaseModel, Field

from ctc.accounts.access import allow, user_of
from ctc.accounts.models import User
from ctc.accounts.roles import OPERATORS
from ctc.dispatching.api.commands import RECEIPTS, pass_on
from ctc.engine.rpc import client
from ctc.engine.rpc.protocol import Annotate, DeskMessage, DraftShiftNote, GetPresence, LeaveShiftNote
from ctc.journal.api.reviewing import Seq
from ctc.journal.index import Index, span
from ctc.web.schemas import ERRORS, Sent, Text, Word, json_response

router = Router(tags=["desks"])

LONGEST_MESSAGE = 300


class Desk(BaseModel):
    user: str
    role: str
    stations: list[str] | None = Field(description="Those that the user may work; null for all.")
    connected: bool


class Desks(BaseModel):
    desks: list[Desk]


class MessageSent(Sent):
    text: Annotated[Text, Field(json_schema_extra={"maxLength": LONGEST_MESSAGE})]
    to: Word | None = Field(None, description="A user; with none, every desk.")
    key: Word | None = None


class Message(BaseModel):
    seq: int
    time: float
    user: str
    to: str | None
    text: str


class Messages(BaseModel):
    messages: list[Message]


class RemarksSent(Sent):
    remarks: Text = Field(description="They may be empty.")
    key: Word | None = None


class Draft(BaseModel):
    user: str
    remarks: str
    stations: list[str]
    alarms: list[dict[str, Any]]
    blockings: list[dict[str, Any]]
    counters: dict[str, dict[str, int]]


class ShiftNote(Draft):
    seq: int
    time: float


class ShiftNotes(BaseModel):
    notes: list[ShiftNote]


class Page(BaseModel):
    before: Seq | None = Field(None, description="Only what is older than this entry.")
    limit: int = Field(50, ge=1, le=200)


@router.get("/networks/{network}/desks", response={200: Desks, **ERRORS})
def desks(request: HttpRequest, network: str) -> HttpResponse:
    """Everybody who may work a station here. The state says who holds which."""
    present = client.ask(network, GetPresence())["present"]
    found = [
        {
            "user": user.username,
            "role": user.role,
            "stations": stations,
            "connected": user.username in present,
        }
        for user in User.objects.order_by("username")
        if (stations := user.stations_in(network)) != ()
    ]
    return json_response({"desks": found})


@router.get("/networks/{network}/messages", response={200: Messages, **ERRORS})
def messages(request: HttpRequest, network: str, page: Query[Page]) -> HttpResponse:
    """Newest first. They are part of the record, so none is private."""
    return json_response({"messages": _recorded(network, "message", page)})


@router.post("/networks/{network}/messages", auth=allow(*OPERATORS), response=RECEIPTS)
def send_message(request: HttpRequest, network: str, sent: MessageSent) -> HttpResponse:
    text = " ".join(sent.text.split())
    if not 0 < len(text) <= LONGEST_MESSAGE:
        raise HttpError(422, f"A message has from 1 to {LONGEST_MESSAGE} characters.")
    if sent.to and not User.objects.filter(username=sent.to, is_active=True).exists():
        raise HttpError(422, f"There is no user called {sent.to}.")
    message = DeskMessage(user_of(request).username, sent.to or None, text)
    return pass_on(request, network, Annotate(message, sent.key or ""))


@router.get("/networks/{network}/shift-notes", response={200: ShiftNotes, **ERRORS})
def shift_notes(request: HttpRequest, network: str, page: Query[Page]) -> HttpResponse:
    """Newest first, each with things as they stood when it was left."""
    return json_response({"notes": _recorded(network, "shift-note", page)})


@router.get("/networks/{network}/shift-notes/draft", auth=allow(*OPERATORS), response={200: Draft, **ERRORS})
def draft_shift_note(request: HttpRequest, network: str) -> HttpResponse:
    """What your note would list now: for your stations, or for all if you hold none."""
    return json_response(_untagged(client.ask(network, DraftShiftNote(user_of(request).username))))


@router.post("/networks/{network}/shift-notes", auth=allow(*OPERATORS), response=RECEIPTS)
def leave_shift_note(request: HttpRequest, network: str, sent: RemarksSent) -> HttpResponse:
    note = LeaveShiftNote(user_of(request).username, sent.remarks.strip(), sent.key or "")
    return pass_on(request, network, note)


def _recorded(network: str, kind: str, page: Page) -> list[dict[str, Any]]:
    index = Index(network)
    last = index.head if page.before is None else min(page.before - 1, index.head)
    entries = index.entries(index.about("kind", kind) & span(1, last), newest_first=True, limit=page.limit)
    return [{"seq": entry.seq, "time": entry.time} | _untagged(entry.content["input"]) for entry in entries]


def _untagged(message: dict[str, Any]) -> dict[str, Any]:
    return {field: value for field, value in message.items() if field != "type"}
