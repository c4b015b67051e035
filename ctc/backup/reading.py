"""Reading an archive, with no server and no database."""

import re
from collections.abc import Iterable, Iterator
from datetime import datetime
from typing import Any
from zoneinfo import ZoneInfo, ZoneInfoNotFoundError

import msgspec

from ctc.backup.archive_file import ArchiveFile, Stretch
from ctc.backup.archiving import proven
from ctc.journal import search, sheets
from ctc.journal.events import detailed_event, iso_time
from ctc.journal.models import Entry

CONTROLS = re.compile(r"[\x00-\x1f\x7f-\x9f]")


def zone_of(file: ArchiveFile, stretch: Stretch) -> ZoneInfo:
    try:
        return ZoneInfo(stretch.timezone)
    except (ZoneInfoNotFoundError, ValueError, OSError):
        raise file.reader.damaged("its time zone is not known") from None


def between(file: ArchiveFile, stretch: Stretch, start: float, end: float) -> Iterator[Entry]:
    return (entry for entry in proven(stretch, file.entries(stretch)) if start <= entry.time < end)


def as_text(entries: Iterable[Entry], zone: ZoneInfo) -> Iterator[bytes]:
    for entry in entries:
        event = detailed_event(entry)
        told = [event["summary"], *(notice["message"] for notice in entry.content["notices"])]
        when = datetime.fromtimestamp(entry.time, zone)
        line = f"{entry.network} {entry.seq} {when:%Y-%m-%d %H:%M:%S} {' '.join(told)}"
        yield CONTROLS.sub(" ", line).encode() + b"\n"


def as_json(entries: Iterable[Entry], _: ZoneInfo) -> Iterator[bytes]:
    for entry in entries:
        more = {"network": entry.network, "hash": entry.hash}
        whole = {part: entry.content[part] for part in ("input", "changes")}
        yield msgspec.json.encode(more | detailed_event(entry) | whole) + b"\n"


def as_csv(entries: Iterable[Entry], zone: ZoneInfo) -> Iterator[bytes]:
    return sheets.as_csv(search.COLUMNS, search.rows(entries), zone)


def state_at(file: ArchiveFile, stretch: Stretch, seq: int) -> dict[str, Any]:
    elements, time = file.outset(stretch), 0.0
    for entry in proven(stretch, file.entries(stretch)):
        if entry.seq <= seq:
            elements |= entry.content["changes"]
            time = entry.time
    return {"seq": seq, "time": iso_time(time), "elements": elements}
