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
from ctc.journal.schemas import FileType, stored_layout
from ctc.web.language import language_of

FILE_RESPONSES: dict[str, Any] = {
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
        _as_async(write(columns, rows, stored_layout(network).zone)),
        content_type="text/csv; charset=utf-8" if kind == "csv" else sheets.XLSX_TYPE,
        headers={"Content-Disposition": disposition or ""},
    )


async def _as_async(pieces: Iterator[bytes]) -> AsyncIterator[bytes]:
    """Makes the iterator asynchronous, or Django's ASGI handler would gather it all before sending any."""

    @sync_to_async
    def take() -> bytes | None:
        piece = next(pieces, None)
        database.return_to_pool()  # the reader may be slow
        return piece

    while (piece := await take()) is not None:
        if piece:
            yield piece
