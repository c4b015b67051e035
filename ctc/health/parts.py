"""How a replaceable part says that it is alive. It needs no Django, and waits for nothing."""

import time
from typing import Literal

import msgspec

# A "vote" is an engine's verdict on a channel, and is shown with that channel.
Kind = Literal["engine", "channel", "vote", "web", "worker", "link"]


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
    figures: dict[str, float] = {}
    consoles: list[Consoles] = []

    @property
    def post(self) -> str:
        """The job, whichever process does it."""
        return f"{self.kind}/{self.network}/{self.name}"


_said: dict[str, tuple[Part, float]] = {}


def report(part: Part) -> None:
    """Call it at least once a second from the loop that does the work, so that a hung loop falls silent."""
    _said[part.post] = (part, time.monotonic())


def withdraw(part: Part) -> None:
    """This process no longer has that job, and nobody is to miss it."""
    _said.pop(part.post, None)


def said() -> list[tuple[Part, float]]:
    """This process's parts, each with the seconds since it last reported."""
    now = time.monotonic()
    return [(part, now - then) for part, then in list(_said.values())]
