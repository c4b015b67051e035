"""How a replaceable part says that it is alive. It needs no Django, and waits for nothing."""

import threading
import time
from typing import Literal, NamedTuple

import msgspec

from interlocking.phrases import Phrase

# A "vote" is an engine's verdict on a channel, and a "railway" its figures of a network.
Kind = Literal["engine", "channel", "vote", "railway", "web", "worker", "link"]


class Consoles(msgspec.Struct, frozen=True, array_like=True):
    """One user's sockets on one network, at one web process."""

    user: str
    network: str
    count: int
    behind: float  # seconds for which the slowest has had a message waiting


class Part(msgspec.Struct, frozen=True, omit_defaults=True):
    kind: Kind
    name: str  # an engine's network, a channel's letter, a worker's queue, a link's name
    state: str
    network: str = ""  # of a vote or a link
    detail: str = ""  # a sentence for users, which says why
    detail_phrase: Phrase | None = None
    figures: dict[str, float] = {}
    consoles: list[Consoles] = []

    @property
    def post(self) -> str:
        """The job, whichever process does it."""
        return f"{self.kind}/{self.network}/{self.name}"


class Said(NamedTuple):
    part: Part
    last: float  # by this process's monotonic clock
    since: float  # when it took that state


_said: dict[str, Said] = {}
news = threading.Event()  # set when a part's state changes


def report(part: Part) -> None:
    """Call it at least once a second from the loop that does the work, so that a hung loop falls silent."""
    now, before = time.monotonic(), _said.get(part.post)
    if before and before.part.state == part.state:
        _said[part.post] = Said(part, now, before.since)
    else:
        _said[part.post] = Said(part, now, now)
        news.set()


def withdraw(part: Part) -> None:
    """This process no longer has that job, and nobody is to miss it."""
    _said.pop(part.post, None)


def said() -> list[Said]:
    return list(_said.values())
