"""Finding entries (rule O3), and the table that they are exported as."""

import math
from collections.abc import Iterable, Iterator, Mapping

from ctc.journal.events import DetailedEvent, detailed_event
from ctc.journal.history import ArchivedNote
from ctc.journal.index import Index, span
from ctc.journal.models import Entry
from ctc.journal.sheets import Column, Row
from interlocking.phrases import N_

COLUMNS = (
    Column("seq", N_("Entry"), "number"),
    Column("time", N_("Time"), "time"),
    Column("kind", N_("Kind")),
    Column("user", N_("User")),
    Column("stations", N_("Stations")),
    Column("trains", N_("Trains")),
    Column("summary", N_("Event"), "sentence"),
    Column("reason", N_("Reason")),
    Column("notices", N_("Notices"), "sentence"),
    Column("states", N_("New states"), "sentence"),
    Column("hash", N_("Hash")),
)


class SearchResults(ArchivedNote):
    """`newer` is how many of the `total` come before this page."""

    total: int
    newer: int
    events: list[DetailedEvent]


def select(index: Index, subjects: Mapping[str, str | None], start: float | None, end: float | None) -> int:
    """The entries in that period which are about all of these subjects, given by facet."""
    found = index.everything()
    for facet, value in subjects.items():
        if value := (value or "").strip():
            found &= index.about(facet, value)
    if subjects.get("kind") == "system":  # uploads that are stored under it have a cross-reference
        found &= ~index.about("kind", "timetable")
    if found and (start, end) != (None, None):
        found &= index.between(-math.inf if start is None else start, math.inf if end is None else end)
    return found


def page(index: Index, found: int, before: int | None, after: int | None, limit: int) -> SearchResults:
    """Newest first. A page keeps its entries however many are added meanwhile."""
    later = found & span((after or 0) + 1, index.head)
    if after is not None and before is None:
        entries = list(index.entries(later, limit=limit))[::-1]
    else:
        entries = index.latest(later, before, limit)
    return {
        "total": found.bit_count(),
        "newer": (found >> entries[0].seq + 1).bit_count() if entries else 0,
        "events": [detailed_event(entry) for entry in entries],
    }


def rows(entries: Iterable[Entry]) -> Iterator[Row]:
    for entry in entries:
        event = detailed_event(entry)
        yield (
            entry.seq,
            entry.time,
            ", ".join(event["kinds"]),
            entry.user,
            ", ".join(event["stations"]),
            ", ".join(event["trains"]),
            event["summary"],
            event["reason"],
            " ".join(notice["message"] for notice in entry.content["notices"]),
            "; ".join(f"{name}: {', '.join(words)}" for name, words in event["states"].items()),
            entry.hash,
        )
