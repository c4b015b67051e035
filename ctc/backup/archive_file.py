"""An archive file: for each network, a segment of entries with their hashes. It is read with no database."""

from collections.abc import Iterator
from itertools import islice
from pathlib import Path
from typing import Annotated, Any
from zoneinfo import ZoneInfo, ZoneInfoNotFoundError

import msgspec

from ctc.backup.files import FileReader
from ctc.journal import chain
from ctc.journal.events import iso_time
from ctc.journal.models import Entry

Seq = Annotated[int, msgspec.Meta(ge=1, le=2**62)]


class Segment(msgspec.Struct, frozen=True):
    network: Annotated[str, msgspec.Meta(pattern=r"^[^\x00-\x1f\x7f-\x9f]{1,100}\Z")]
    first: Seq
    last: Seq
    previous: str  # the hash of the entry before the first, if there is one
    hash: str  # of the last
    timezone: str


class ArchiveHeader(msgspec.Struct):
    segments: list[Segment] = msgspec.field(name="stretches")


class EntryRow(msgspec.Struct, array_like=True, forbid_unknown_fields=True):
    """An entry's columns, as they were hashed."""

    seq: int
    format: int
    time: float
    recorded: float
    origin: str
    kind: str
    user: str
    key: str
    body: str
    subjects: str
    hash: str

    @classmethod
    def of(cls, entry: Entry) -> "EntryRow":
        return cls(*(getattr(entry, column) for column in cls.__struct_fields__))

    def entry(self, network: str) -> Entry:
        return Entry(network=network, **msgspec.structs.asdict(self))


class InitialState(msgspec.Struct):
    """Every element after a segment's first entry, so that an archive can be read by itself."""

    elements: dict[str, Any]


_rows, _initial_states = msgspec.json.Decoder(EntryRow), msgspec.json.Decoder(InitialState)


class ArchiveFile:
    def __init__(self, path: Path) -> None:
        self.path = path
        self.reader = FileReader(path, "archive")
        self.segments = self.reader.header(ArchiveHeader).segments
        if any(segment.last < segment.first for segment in self.segments):
            raise self.reader.damaged("it ends before it begins")

    def initial_state(self, segment: Segment) -> dict[str, Any]:
        return self.reader.decode(next(self._lines(segment), b""), _initial_states).elements

    def entries(self, segment: Segment) -> Iterator[Entry]:
        """The entries as the file has them, with their hashes not yet checked."""
        count = segment.last - segment.first + 1
        for line in islice(self._lines(segment), 1, count + 1):
            yield self.reader.decode(line, _rows).entry(segment.network)
            count -= 1
        if count:
            raise self.reader.damaged(f"it lacks entries of {segment.network}")

    def zone_of(self, segment: Segment) -> ZoneInfo:
        try:
            return ZoneInfo(segment.timezone)
        except (ZoneInfoNotFoundError, ValueError, OSError):
            raise self.reader.damaged("its time zone is not known") from None

    def between(self, segment: Segment, start: float, end: float) -> Iterator[Entry]:
        return (entry for entry in verified(segment, self.entries(segment)) if start <= entry.time < end)

    def state_at(self, segment: Segment, seq: int) -> dict[str, Any]:
        elements, time = self.initial_state(segment), 0.0
        for entry in verified(segment, self.entries(segment)):
            if entry.seq <= seq:
                elements |= entry.content["changes"]
                time = entry.time
        return {"seq": seq, "time": iso_time(time), "elements": elements}

    def _lines(self, segment: Segment) -> Iterator[bytes]:
        earlier = self.segments[: self.segments.index(segment)]
        skipped = sum(each.last - each.first + 2 for each in earlier)
        return islice(self.reader.lines(), min(skipped, 2**62), None)


def verified(segment: Segment, entries: Iterator[Entry]) -> Iterator[Entry]:
    """The segment's entries, each checked against the hash chain."""
    try:
        for entry in chain.linked(entries, segment.first - 1, segment.previous):
            yield entry
            if (entry.seq, entry.hash) == (segment.last, segment.hash):
                return
    except chain.BrokenChain as broken:
        raise chain.BrokenChain(f"{segment.network}: {broken}") from None
    raise chain.BrokenChain(f"{segment.network}: entry {segment.last} has been altered.")
