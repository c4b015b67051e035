"""The journal, a page at a time."""

from collections.abc import Iterable
from functools import lru_cache
from typing import cast

import msgspec
from django.http import HttpRequest
from ninja import Query, Router

from ctc.accounts.users import credential_in
from ctc.journal import history, restores
from ctc.journal.events import Event, event
from ctc.journal.models import Entry
from ctc.journal.schemas import Events, EventsQuery
from ctc.web.errors import ApiError, Error
from ctc.web.responses import Json, Json409
from interlocking.phrases import tr

router = Router(tags=["journal"])


@router.get("/networks/{network}/events")
def events(request: HttpRequest, network: str, page: Query[EventsQuery]) -> Json[Events] | Json409[Error]:
    """The journal's entries, oldest first, refusals included.

    Paging into the archives gets 410, and going on from an entry that a restore has undone 409.
    """
    if page.after is not None and (credential := credential_in(request.headers)):
        _refuse_undone(network, page.after, credential.key)
    after = max(page.after or 0, history.first_seq(network) - 1)
    entries = Entry.objects.filter(network=network, seq__gt=after).order_by("seq")
    if page.before is not None:
        entries = entries.filter(seq__lt=page.before)
    if page.latest or (page.before is not None and page.after is None):
        last = entries.values_list("seq", "hash").last()
        found = _latest_events(network, last, after, page.latest or page.limit) if last else _encoded([])
    else:
        found = _encoded(entries[: page.limit])
    if page.after and page.after > 0 and not page.latest:
        history.refuse_archived(network, page.after + 1)
    return Json(
        {
            "events": cast(list[Event], found),
            **history.archived_note(network),
            **restores.restored_note(network),
        }
    )


def _refuse_undone(network: str, after: int, credential: str) -> None:
    if (seq := restores.go_back_to(network, after, credential)) is not None:
        raise ApiError(409, tr("A restore has undone the entries after {entry}. Read on from there.", seq))


@lru_cache(maxsize=4)
def _latest_events(network: str, last: tuple[int, str], after: int, count: int) -> msgspec.Raw:
    """Cached, for reconnecting consoles all ask for the same. The last one's hash stands for the entries."""
    entries = Entry.objects.filter(network=network, seq__gt=after, seq__lte=last[0]).order_by("-seq")
    return _encoded(list(entries[:count])[::-1])


def _encoded(entries: Iterable[Entry]) -> msgspec.Raw:
    return msgspec.Raw(msgspec.json.encode([event(entry) for entry in entries]))
