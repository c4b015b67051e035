"""The journal, a page at a time."""

from collections.abc import Iterable
from functools import lru_cache
from typing import cast

import msgspec
from django.http import HttpRequest
from ninja import Query, Router

from ctc.journal import history
from ctc.journal.events import Event, event
from ctc.journal.models import Entry
from ctc.journal.schemas import Events, EventsQuery
from ctc.web.responses import Json

router = Router(tags=["journal"])


@router.get("/networks/{network}/events")
def events(request: HttpRequest, network: str, page: Query[EventsQuery]) -> Json[Events]:
    """The journal's entries, oldest first, refusals included. Paging into the archives gets 410."""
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
    return Json({"events": cast(list[Event], found), **history.archived_note(network)})


@lru_cache(maxsize=4)
def _latest_events(network: str, last: tuple[int, str], after: int, count: int) -> msgspec.Raw:
    """Cached, for reconnecting consoles all ask for the same. The last one's hash stands for the entries."""
    entries = Entry.objects.filter(network=network, seq__gt=after, seq__lte=last[0]).order_by("-seq")
    return _encoded(list(entries[:count])[::-1])


def _encoded(entries: Iterable[Entry]) -> msgspec.Raw:
    return msgspec.Raw(msgspec.json.encode([event(entry) for entry in entries]))
