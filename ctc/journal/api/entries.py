"""The journal, a page at a time."""

from collections.abc import Iterable
from functools import lru_cache

import msgspec
from django.http import HttpRequest, HttpResponse
from ninja import Query, Router
from pydantic import BaseModel, Field

from ctc.journal import history
from ctc.journal.events import event
from ctc.journal.models import Entry
from ctc.web import schemas
from ctc.web.schemas import ERRORS, json_response

router = Router(tags=["journal"])

LARGEST_SEQ = 2**63 - 1
LARGEST_PAGE = 1000


class EventPage(BaseModel):
    after: int | None = Field(None, ge=-1, le=LARGEST_SEQ, description="The entries that follow this one.")
    before: int | None = Field(None, ge=0, le=LARGEST_SEQ, description="The entries just before this one.")
    latest: int | None = Field(None, ge=1, le=LARGEST_PAGE, description="So many of the newest entries.")
    limit: int = Field(500, ge=1, le=LARGEST_PAGE)


@router.get("/networks/{network}/events", response={200: schemas.Events, **ERRORS})
def events(request: HttpRequest, network: str, page: Query[EventPage]) -> HttpResponse:
    """Oldest first, refusals included. To go on `after` an entry whose successor is archived gets 410."""
    after = max(page.after or 0, history.first_seq(network) - 1)
    entries = Entry.objects.filter(network=network, seq__gt=after).order_by("seq")
    if page.before is not None:
        entries = entries.filter(seq__lt=page.before)
    if page.latest or (page.before is not None and page.after is None):
        last = entries.values_list("seq", "hash").last()
        found = _up_to(network, last, after, page.latest or page.limit) if last else _encoded([])
    else:
        found = _encoded(entries[: page.limit])
    if page.after and page.after > 0 and not page.latest:
        history.refuse_archived(network, page.after + 1)
    return json_response({"events": found} | history.archived_note(network))


@lru_cache(maxsize=4)
def _up_to(network: str, last: tuple[int, str], after: int, count: int) -> msgspec.Raw:
    """Consoles that come back together all ask for the same. The last one's hash stands for the entries."""
    entries = Entry.objects.filter(network=network, seq__gt=after, seq__lte=last[0]).order_by("-seq")
    return _encoded(list(entries[:count])[::-1])


def _encoded(entries: Iterable[Entry]) -> msgspec.Raw:
    return msgspec.Raw(msgspec.json.encode([event(entry) for entry in entries]))
