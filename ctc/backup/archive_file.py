"""What an archive holds: for each network, a stretch of entries with their hashes."""

from collections.abc import Iterator
from itertools import islice
from pathlib import Path
from typing import Annotated, Any

import msgspec

from ctc.backup.files import Reader
from ctc.journal.models import Entry

Seq = Annotated[int, msgspec.Meta(ge=1, le=2**62)]


class Stretch(msgspec.Struct, frozen=True):
    network: Annotated[str, msgspec.Meta(pattern=r"^[^\x00-\x1f\x7f-\x9f]{1,100}\Z")]
    first: Seq
    last: Seq
    previous: str  # the hash of the entry before the first, if there is one
    hash: str  # of the last
    timezone: str


class Header(msgspec.Struct):
    stretches: list[Stretch]


class Row(msgspec.Struct, array_like=True, forbid_unknown_fields=True):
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
    def of(cls, entry: Entry) -> "Row":
        return cls(*(getattr(entry, column) for column in cls.__struct_fields__))

    def entry(self, network: str) -> Entry:
        return Entry(network=network, **msgspec.structs.asdict(self))


class Outset(msgspec.Struct):
    """It heads a stretch: every element after its first entry, so that an archive can be read by itself."""

    elements: dict[str, Any]


_rows, _outsets = msgspec.json.Decoder(Row), msgspec.json.Decoder(Outset)


class ArchiveFile:
    def __init__(self, path: Path) -> None:
        self.path = path
        self.reader = Reader(path, "archive")
        self.stretches = self.reader.header(Header).stretches
        if any(stretch.last < stretch.first for stretch in self.stretches):
            raise self.reader.damaged("it ends before it begins")

    def outset(self, stretch: Stretch) -> dict[str, Any]:
        return self.reader.decode(next(self._lines(stretch), b""), _outsets).elements

    def entries(self, stretch: Stretch) -> Iterator[Entry]:
        """As the file has them: `chain.linked` says whether they are sound."""
        count = stretch.last - stretch.first + 1
        for line in islice(self._lines(stretch), 1, count + 1):
            yield self.reader.decode(line, _rows).entry(stretch.network)
            count -= 1
        if count:
            raise self.reader.damaged(f"it lacks entries of {stretch.network}")

    def _lines(self, stretch: Stretch) -> Iterator[bytes]:
        earlier = self.stretches[: self.stretches.index(stretch)]
        skipped = sum(each.last - each.first + 2 for each in earlier)
        return islice(self.reader.lines(), min(skipped, 2**62), None)
