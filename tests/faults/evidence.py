"""What the harness has seen. It reads the journal by plain SQL, and shares no code with the server."""

import json
import zlib
from bisect import bisect_right
from dataclasses import dataclass, field
from functools import cached_property
from operator import itemgetter

import msgspec

COLUMNS = 'format, network, seq, time, recorded, origin, kind, "user", key, body, subjects, hash'


@dataclass(frozen=True)
class Row:
    """An entry of the journal. `time` is on the railway's clock, and `recorded` on the wall's."""

    format: int
    network: str
    seq: int
    time: float
    recorded: float
    origin: str
    kind: str
    user: str
    key: str
    body: str
    subjects: str
    hash: str

    @cached_property
    def content(self):
        return json.loads(self.body)

    @property
    def input(self):
        return self.content["input"]

    @property
    def changes(self):
        return self.content["changes"]

    @property
    def accepted(self):
        return not self.content["obstacles"]

    def __str__(self):
        return f"entry {self.seq} ({self.input}, time {self.time:.2f}, recorded {self.recorded:.2f})"


@dataclass(frozen=True)
class Answer:
    """The server's word that a command is in the journal."""

    key: str
    text: str
    accepted: bool
    seq: int
    uses_key: bool = True  # a lapsed confirmation is refused, and leaves the key for another try


@dataclass(frozen=True)
class Heard:
    """A message that a console took."""

    at: float
    message: dict
    reading: bool = True  # false while it works through what piled up when it had stopped


@dataclass(frozen=True)
class Outage:
    """For all this time, no engine can have been at work."""

    began: float
    ended: float


@dataclass
class Journal:
    rows: list[Row] = field(default_factory=list)
    _views: dict[str, list] = field(default_factory=dict)  # each element's (seq, view), in order

    def add(self, row):
        self.rows.append(row)
        for name, view in row.changes.items():
            self._views.setdefault(name, []).append((row.seq, view))

    def read_on(self, query):
        for values in query(f"SELECT {COLUMNS} FROM journal_entry WHERE seq > {self.seq} ORDER BY seq"):
            self.add(Row(*values))

    @property
    def seq(self):
        return self.rows[-1].seq if self.rows else 0

    def row(self, seq):
        return self.rows[seq - 1] if 1 <= seq <= len(self.rows) else None

    def seq_at(self, moment):
        """Of the last entry that was recorded by then."""
        return bisect_right(self.rows, moment, key=lambda row: row.recorded)

    def view(self, name, seq):
        views = self._views.get(name, [])
        place = bisect_right(views, seq, key=itemgetter(0))
        return views[place - 1][1] if place else {}

    def picture(self, seq):
        return {name: view for name in self._views if (view := self.view(name, seq))}


def accidents(query):
    """All that the monitor had seen by the newest snapshot."""
    [(state,)] = query("SELECT state FROM journal_snapshot ORDER BY seq DESC LIMIT 1")
    return msgspec.msgpack.decode(zlib.decompress(state))["railway"]["world"]["motion"]["violations"]
