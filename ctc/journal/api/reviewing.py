"""What the supervisor's routes share: who may review, how times are given, and downloads."""

from collections.abc import AsyncIterator, Iterable, Iterator, Sequence
from dataclasses import replace
from datetime import UTC, datetime
from typing import Annotated, Any, Literal
from zoneinfo import ZoneInfo

import msgspec
from asgiref.sync import sync_to_async
from django.http import HttpRequest, StreamingHttpResponse
from django.utils.http import content_disposition_header
from ninja.errors import HttpError
from pydantic import BaseModel, Field

from ctc.common import database
from ctc.common.language import catalogue
from ctc.engine.rpc import client
from ctc.journal import history, sheets
from ctc.web.language import language_of
from ctc.web.schemas import Word

Seq = Annotated[int, Field(ge=1, le=2**62)]
Time = Annotated[
    Word,
    Field(
        description="ISO 8601, on the network's clock unless it has an offset; or seconds since the epoch.",
        examples=["2026-03-02T07:30"],
    ),
]
FileType = Literal["csv", "xlsx"]

FILES: dict[str, Any] = {
    "responses": {200: {"description": "The table", "content": {"text/csv": {}, sheets.XLSX_TYPE: {}}}}
}
YEARS = range(1970, 3000)


class Period(BaseModel):
    start: Time | None = Field(None, alias="from")
    end: Time | None = Field(None, alias="to", description="The period stops just short of this.")

    def bounds(self, network: str) -> tuple[float | None, float | None]:
        start, end = read_time(network, "from", self.start), read_time(network, "to", self.end)
        if start is not None and end is not None and end < start:
            raise HttpError(422, "to: The period ends before it begins.")
        return start, end

    def refuse_archived(self, network: str) -> None:
        """An empty answer would say that nothing happened then."""
        end = self.bounds(network)[1]
        if end is not None and history.archived_note(network, end):
            raise history.archived_time(network)


class Place(msgspec.Struct):
    id: str
    name: str


class Area(msgspec.Struct):
    """The little that these routes need of a layout."""

    timezone: str
    stations: list[Place]
    halts: list[Place]
    elements: dict[str, msgspec.Raw]

    @property
    def zone(self) -> ZoneInfo:
        return ZoneInfo(self.timezone)


def area_of(network: str, seq: int | None = None) -> Area:
    layout = history.layout_at(network, seq)
    if layout is None:
        raise client.EngineAway
    return msgspec.json.decode(layout, type=Area)


def read_time(network: str, field: str, text: str | None) -> float | None:
    if not text:
        return None
    try:
        if text.replace(".", "", 1).isdecimal():
            moment = datetime.fromtimestamp(float(text), UTC)
        else:
            # An offset's plus sign that was not escaped arrives as a space.
            moment = datetime.fromisoformat(text[:11] + text[11:].replace(" ", "+"))
        if moment.year in YEARS:
            return moment.replace(tzinfo=moment.tzinfo or area_of(network).zone).timestamp()
    except (ValueError, OverflowError, OSError):
        pass
    raise HttpError(422, f"{field}: Give a time such as 2026-03-02T07:30.")


def download(
    request: HttpRequest,
    network: str,
    name: str,
    kind: FileType,
    columns: Sequence[sheets.Column],
    rows: Iterable[sheets.Row],
) -> StreamingHttpResponse:
    titles = catalogue(language_of(request))["server"]
    columns = [replace(column, title=titles.get(column.title, column.title)) for column in columns]
    write = sheets.as_csv if kind == "csv" else sheets.as_xlsx
    disposition = content_disposition_header(as_attachment=True, filename=f"{network}-{name}.{kind}")
    return StreamingHttpResponse(
        _one_by_one(write(columns, rows, area_of(network).zone)),
        content_type="text/csv; charset=utf-8" if kind == "csv" else sheets.XLSX_TYPE,
        headers={"Content-Disposition": disposition or ""},
    )


async def _one_by_one(pieces: Iterator[bytes]) -> AsyncIterator[bytes]:
    """Given a plain iterator, Django's ASGI side would gather all of it before sending any."""

    @sync_to_async
    def take() -> bytes | None:
        piece = next(pieces, None)
        database.return_to_pool()  # the reader may be slow
        return piece

    while (piece := await take()) is not None:
        if piece:
            yield piece
