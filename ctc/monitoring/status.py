"""The status that each replaceable part reports in its own process. It needs no Django, and never blocks."""

import threading
import time
from typing import Literal, NamedTuple

import msgspec

from interlocking.phrases import Phrase

# A "vote" is an engine's verdict on a channel, and a "railway" its figures of a network.
Kind = Literal["engine", "channel", "vote", "railway", "web", "worker", "link"]


class ConsoleGroup(msgspec.Struct, frozen=True, array_like=True):
    """One user's sockets on one network, at one web process."""

    user: str
    network: str
    count: int
    behind: float  # seconds for which the slowest has had a message waiting


class PartStatus(msgspec.Struct, frozen=True, omit_defaults=True):
    """A part's own account of its state."""

    kind: Kind
    name: str  # an engine's network, a channel's letter, a worker's queue, a link's name
    state: str
    network: str = ""  # of a vote or a link
    detail: str = ""  # a sentence for users, which says why
    detail_phrase: Phrase | None = None
    figures: dict[str, float] = {}
    consoles: list[ConsoleGroup] = []

    @property
    def job(self) -> str:
        """The key of the job, whichever process does it."""
        return f"{self.kind}/{self.network}/{self.name}"


class Reported(NamedTuple):
    """A part's latest status, with its times."""

    part: PartStatus
    last: float  # by this process's monotonic clock
    since: float  # when it took that state


_reported: dict[str, Reported] = {}
changed = threading.Event()  # set when a part's state changes


def report(part: PartStatus) -> None:
    """Records a status. Call it each second from the working loop, so that a hung loop falls silent."""
    now, before = time.monotonic(), _reported.get(part.job)
    if before and before.part.state == part.state:
        _reported[part.job] = Reported(part, now, before.since)
    else:
        _reported[part.job] = Reported(part, now, now)
        changed.set()


def withdraw(part: PartStatus) -> None:
    """Drops a job that this process no longer has, so that it is not missed."""
    _reported.pop(part.job, None)


def latest() -> list[Reported]:
    return list(_reported.values())
