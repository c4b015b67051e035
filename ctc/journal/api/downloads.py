"""Tables as streamed CSV or XLSX downloads."""

from collections.abc import AsyncIterator, Iterable, Iterator, Sequence
from dataclasses import replace
from typing import Any

from asgiref.sync import sync_to_async
from django.http import HttpRequest, StreamingHttpResponse
from django.utils.http import content_disposition_header

from ctc.common import database
from ctc.common.language import translations
from ctc.journal import sheets
from ctc.journal.schemas import FileType, area_of
from ctc.web.language import language_of

FILES: dict[str, Any] = {
    "responses": {200: {"description": "The table", "content": {"text/csv": {}, sheets.XLSX_TYPE: {}}}}
}


def download(
    request: HttpRequest,
    network: str,
    name: str,
    kind: FileType,
    columns: Sequence[sheets.Column],
    rows: Iterable[sheets.Row],
) -> StreamingHttpResponse:
    titles = translations(language_of(request))
    columns = [replace(column, title=str(titles.get(column.title, column.title))) for column in columns]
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
