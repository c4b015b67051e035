"""The control table and the conflict matrix of each station, as an XLSX workbook."""

import io
import re
from collections.abc import Iterable, Iterator, Mapping

from openpyxl import Workbook
from openpyxl.cell.cell import ILLEGAL_CHARACTERS_RE
from openpyxl.styles import Alignment, Border, Font, PatternFill, Side
from openpyxl.utils import get_column_letter
from openpyxl.worksheet.worksheet import Worksheet

from interlocking.plan import Plan
from stations.network import Network, Station
from stations.table.rows import RouteRow, station_rows
from stations.table.sheet import HEADINGS, LEGEND, cells_of, footnotes

LARGEST_MATRIX = 500  # routes; beyond that, only the table lists the conflicts
CONFLICT = "×"

_HEAD = 3  # the row of the headings, under the title
_WIDEST = 34
_RULE = Side(style="thin", color="C3CAD3")
_BOX = Border(_RULE, _RULE, _RULE, _RULE)
_SHADE = PatternFill("solid", fgColor="EEF1F4")
_BOLD = Font(bold=True)
_WRAPPED = Alignment(vertical="top", wrap_text=True)
_CENTRED = Alignment(horizontal="center")


def workbook(network: Network, plan: Plan, stations: Iterable[Station]) -> bytes:
    book = Workbook()
    book.remove(book.worksheets[0])
    for station in stations:
        rows = station_rows(plan, station)
        place = f"{station.name} ({station.id}), {network.name}"
        _table(_sheet(book, station.id, "routes", f"Control table of {place}"), station, rows)
        if 0 < len(rows) <= LARGEST_MATRIX:
            _matrix(_sheet(book, station.id, "conflicts", f"Conflict matrix of {place}"), station, rows)
    file = io.BytesIO()
    book.save(file)
    return file.getvalue()


def _sheet(book: Workbook, station: str, part: str, title: str) -> Worksheet:
    # A sheet's name has 31 characters at most, and openpyxl numbers those that repeat.
    name = re.sub(r"[\\/*?:\[\]'\x00-\x1f]", "_", station)[:17]
    sheet: Worksheet = book.create_sheet(f"{name} {part}")
    _put(sheet, 1, 1, title, {"font": Font(bold=True, size=13)})
    sheet.page_setup.orientation = "landscape"
    sheet.page_setup.fitToHeight = 0
    sheet.sheet_properties.pageSetUpPr.fitToPage = True  # type: ignore[union-attr]
    sheet.print_title_rows = f"{_HEAD}:{_HEAD}"
    return sheet


def _table(sheet: Worksheet, station: Station, rows: list[RouteRow]) -> None:
    lines = [[HEADINGS[0], "Kind", *HEADINGS[1:]], *_lines(station, rows)]
    for row, line in enumerate(lines, _HEAD):
        style = {"font": _BOLD, "fill": _SHADE} if row == _HEAD else {"alignment": _WRAPPED}
        for column, text in enumerate(line, 1):
            _put(sheet, row, column, text, style | {"border": _BOX})
    for column, texts in enumerate(zip(*lines, strict=True), 1):
        sheet.column_dimensions[get_column_letter(column)].width = min(max(map(len, texts)) + 3, _WIDEST)
    for row, text in enumerate([*footnotes(rows), *LEGEND.splitlines()], _HEAD + len(lines) + 1):
        _put(sheet, row, 1, text, {})
    sheet.freeze_panes = f"E{_HEAD + 1}"


def _lines(station: Station, rows: list[RouteRow]) -> Iterator[list[str]]:
    for row in rows:
        for cells in cells_of(station, row):
            number, *rest = map(" ".join, cells)
            yield [number, row["kind"] if number else "", *rest]


def _matrix(sheet: Worksheet, station: Station, rows: list[RouteRow]) -> None:
    heading = {"font": _BOLD, "fill": _SHADE, "border": _BOX, "alignment": _CENTRED}
    for row in rows:
        number = row["number"]
        _, start, end, via, *_ = map(" ".join, next(cells_of(station, row)))
        _put(sheet, _HEAD, 2 + number, number, heading)
        _put(sheet, _HEAD + number, 1, number, heading)
        _put(sheet, _HEAD + number, 2, f"{start} – {end}" + (f" via {via}" if via else ""), {"border": _BOX})
        _put(sheet, _HEAD + number, 2 + number, "", {"fill": _SHADE})
        for other in row["conflicts"]:
            _put(sheet, _HEAD + number, 2 + other, CONFLICT, {"alignment": _CENTRED})
    for column in range(1, len(rows) + 3):
        sheet.column_dimensions[get_column_letter(column)].width = 24 if column == 2 else 4.5
    sheet.print_options.gridLines = True
    sheet.freeze_panes = f"C{_HEAD + 1}"


def _put(sheet: Worksheet, row: int, column: int, value: str | int, style: Mapping[str, object]) -> None:
    cell = sheet.cell(row, column)
    if isinstance(value, int):
        cell.value = value
    elif value:
        cell.value = ILLEGAL_CHARACTERS_RE.sub("", value)
        # A name may start with =, and must stay text even after somebody edits its cell.
        cell.data_type, cell.number_format = "s", "@"
    for aspect, look in style.items():
        setattr(cell, aspect, look)
