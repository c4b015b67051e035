"""The forms in which `ctc journal read` prints entries."""

import re
from collections.abc import Iterable, Iterator
from datetime import datetime
from zoneinfo import ZoneInfo

import msgspec

from ctc.journal import search, sheets
from ctc.journal.events import detailed_event
from ctc.journal.models import Entry

CONTROLS = re.compile(r"[\x00-\x1f\x7f-\x9f]")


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
