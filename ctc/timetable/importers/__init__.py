"""Reads a timetable from CSV, XLSX, GTFS or JSON, and matches it with a network.

What reads zips and feeds is slow to import, so a CSV file does without it.
"""

from collections.abc import Sequence
from pathlib import Path

from ctc.timetable.importers.document import json_sheets
from ctc.timetable.importers.drafts import TimetableDraft
from ctc.timetable.importers.limits import MAX_FILE
from ctc.timetable.importers.matching import match
from ctc.timetable.importers.places import PlaceIndex
from ctc.timetable.importers.report import Report
from ctc.timetable.importers.sheets import csv_sheet, workbook_sheets
from ctc.timetable.importers.table import read_sheets
from ctc.timetable.model import Timetable
from ctc.timetable.stock import RollingStock
from interlocking.phrases import tr
from stations.errors import BadInput
from stations.network import Network
from stations.text import check_size, read_bytes

__all__ = ["MAX_FILE", "Report", "parse_timetable", "read_timetable"]

_ZIP = (b"PK\x03\x04", b"PK\x05\x06")
_OTHER_FORMATS = {
    b"\xd0\xcf\x11\xe0": tr("an old or password-protected Excel workbook"),
    b"%PDF": "a PDF",
    b"\x1f\x8b": tr("packed with gzip"),
}


def read_timetable(
    network: Network, path: Path | str, stock: Sequence[RollingStock] = ()
) -> tuple[Timetable, Report]:
    """Reads a file, or a folder that holds a GTFS feed. Raises BadInput with every problem found.

    `stock` is what its trains may name, beside the shipped classes.
    """
    if not Path(path).is_dir():
        return parse_timetable(network, read_bytes(path, MAX_FILE), str(path), stock)
    from ctc.timetable.importers.archives import Folder
    from ctc.timetable.importers.gtfs import read_feed

    places = PlaceIndex(network)
    return match(places, read_feed(Folder(Path(path)), places))


def parse_timetable(
    network: Network, data: bytes, filename: str, stock: Sequence[RollingStock] = ()
) -> tuple[Timetable, Report]:
    """Reads a timetable's bytes. The format is told from the content; `filename` is only for messages."""
    places = PlaceIndex(network)
    return match(places, _draft(data, filename, places, stock))


def _draft(data: bytes, file: str, places: PlaceIndex, stock: Sequence[RollingStock]) -> TimetableDraft:
    check_size(len(data), file, MAX_FILE)
    for magic, kind in _OTHER_FORMATS.items():
        if data.startswith(magic):
            raise BadInput(tr("this is {kind}; save the timetable as CSV or XLSX", kind), file)
    if data.lstrip().startswith(b"{"):
        return read_sheets(json_sheets(data, file), file, "json", stock)
    if not data.startswith(_ZIP):
        return read_sheets([csv_sheet(data, file)], file, "csv", stock)
    from ctc.timetable.importers.archives import ZipFiles
    from ctc.timetable.importers.gtfs import read_feed

    archive = ZipFiles(data, file)
    if archive.is_workbook:
        return read_sheets(workbook_sheets(archive), file, "xlsx", stock)
    return read_feed(archive, places)
