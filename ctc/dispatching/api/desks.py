"""The desks of a network, and what they write to each other (rule O6)."""

from typing import Any

from django.http import HttpRequest
from msgspec import convert
from ninja import Query, Router

from ctc.accounts.access import allow, user_of
from ctc.accounts.models import User
from ctc.accounts.roles import OPERATORS, Role
from ctc.dispatching.api.commands import Receipt, submit
from ctc.dispatching.schemas import (
    LONGEST_MESSAGE,
    Desks,
    DeskView,
    MessageIn,
    Messages,
    PageQuery,
    RemarksIn,
    ShiftNotes,
)
from ctc.engine.rpc import client
from ctc.engine.rpc.protocol import Annotate, DeskMessage, DraftShiftNote, Get, LeaveShiftNote
from ctc.engine.rpc.replies import ShiftNoteDraft
from ctc.journal.index import Index
from ctc.web.errors import ApiError
from ctc.web.responses import Json
from interlocking.phrases import tr

router = Router(tags=["desks"])


@router.get("/networks/{network}/desks")
def desks(request: HttpRequest, network: str) -> Json[Desks]:
    """Everybody who may work a station here. The state says who holds which."""
    present = client.ask(network, Get("presence"))["present"]
    found = [
        DeskView(user.username, Role(user.role), stations, connected=user.username in present)
        for user in User.objects.order_by("username")
        if (stations := user.stations_in(network)) != ()
    ]
    return Json(Desks(found))


@router.get("/networks/{network}/messages")
def messages(request: HttpRequest, network: str, page: Query[PageQuery]) -> Json[Messages]:
    """The messages between desks, newest first. They are part of the record, so none is private."""
    return Json(convert({"messages": _journalled(network, "message", page)}, Messages))


@router.post("/networks/{network}/messages", auth=allow(*OPERATORS))
def send_message(request: HttpRequest, network: str, sent: MessageIn) -> Receipt:
    text = " ".join(sent.text.split())
    if not 0 < len(text) <= LONGEST_MESSAGE:
        raise ApiError(422, tr("A message has from 1 to {count} characters.", LONGEST_MESSAGE))
    if sent.to and not User.objects.filter(username=sent.to, is_active=True).exists():
        raise ApiError(422, tr("There is no user called {user}.", sent.to))
    message = DeskMessage(user_of(request).username, sent.to or None, text)
    return submit(request, network, Annotate(message, sent.key or ""))


@router.get("/networks/{network}/shift-notes")
def shift_notes(request: HttpRequest, network: str, page: Query[PageQuery]) -> Json[ShiftNotes]:
    """The shift notes, newest first, each with things as they stood when it was left."""
    return Json(convert({"notes": _journalled(network, "shift-note", page)}, ShiftNotes))


@router.get("/networks/{network}/shift-notes/draft", auth=allow(*OPERATORS))
def draft_shift_note(request: HttpRequest, network: str) -> Json[ShiftNoteDraft]:
    """What your note would list now: for your stations, or for all if you hold none."""
    return Json(client.ask_for_json(network, DraftShiftNote(user_of(request).username)))


@router.post("/networks/{network}/shift-notes", auth=allow(*OPERATORS))
def leave_shift_note(request: HttpRequest, network: str, sent: RemarksIn) -> Receipt:
    note = LeaveShiftNote(user_of(request).username, sent.remarks.strip(), sent.key or "")
    return submit(request, network, note)


def _journalled(network: str, kind: str, page: PageQuery) -> list[dict[str, Any]]:
    index = Index(network)
    entries = index.latest(index.about("kind", kind), page.before, page.limit)
    return [entry.content["input"] | {"seq": entry.seq, "time": entry.time} for entry in entries]
