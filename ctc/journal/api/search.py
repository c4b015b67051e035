"""Searching the journal, and exporting what is found (rule O3)."""

from typing import Literal

from django.http import HttpRequest, HttpResponse, StreamingHttpResponse
from django.views.decorators.gzip import gzip_page
from ninja import Query, Router
from ninja.decorators import decorate_view
from ninja.errors import HttpError
from pydantic import Field

from ctc.accounts.access import allow
from ctc.accounts.roles import OPERATORS
from ctc.journal import history, search
from ctc.journal.api.reviewing import FILES, FileType, Period, Seq, download
from ctc.journal.index import Index
from ctc.journal.sheets import MOST_XLSX_ROWS
from ctc.web import schemas
from ctc.web.answers.review import Findings
from ctc.web.schemas import ERRORS, Word, json_response

router = Router(tags=["journal"], auth=allow(*OPERATORS))

LARGEST_PAGE = 2000


class Filters(Period):
    station: Word | None = Field(None, description="Its id. The lines that end there count as its own.")
    element: Word | None = Field(None, description="A full name; a line's id finds its blocks and signals.")
    train: Word | None = None
    user: Word | None = None
    kind: Literal[schemas.EventKind, "refusal", "registered", "alarm", "recovery", "axle"] | None = None
    axles: bool = Field(True, description="With the axles that a crossing's detectors only counted.")

    def select(self, index: Index) -> int:
        self.refuse_archived(index.network)
        subjects = self.model_dump(include={"station", "element", "train", "user", "kind"})
        found = search.select(index, subjects, *self.bounds(index.network))
        return found if self.axles else found & index.without_axles()


class Search(Filters):
    before: Seq | None = Field(None, description="The page of entries just before this one.")
    after: Seq | None = Field(None, description="The page of entries just after this one.")
    limit: int = Field(100, ge=1, le=LARGEST_PAGE)


@router.get("/networks/{network}/journal", response={200: Findings, **ERRORS})
@decorate_view(gzip_page)
def find(request: HttpRequest, network: str, query: Query[Search]) -> HttpResponse:
    """The entries that meet every filter, newest first. Letter case does not matter."""
    index = Index(network)
    page = search.page(index, query.select(index), query.before, query.after, query.limit)
    return json_response(page | history.archived_note(network, query.bounds(network)[0]))


@router.get("/networks/{network}/journal/export", response={200: None, **ERRORS}, openapi_extra=FILES)
def export(
    request: HttpRequest, network: str, query: Query[Filters], format: FileType = "csv"
) -> StreamingHttpResponse:
    """All the entries that meet every filter, oldest first."""
    index = Index(network)
    found = query.select(index)
    if format == "xlsx" and found.bit_count() > MOST_XLSX_ROWS:
        raise HttpError(422, f"A sheet holds {MOST_XLSX_ROWS:,} entries. Narrow the search, or export CSV.")
    return download(request, network, "journal", format, search.COLUMNS, search.rows(index.entries(found)))
