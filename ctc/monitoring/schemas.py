"""The response schemas of the system's health."""

from typing import Annotated

from msgspec import Meta, Struct

from ctc.monitoring.effects import Health, Level
from interlocking.phrases import Phrase


class SystemPart(Struct):
    """A replaceable part of the server. Only supervisors get its `process`, `host` and `pid`."""

    kind: Annotated[str, Meta(description="engine, channel, web, worker, redis, database or link")]
    name: Annotated[str, Meta(description="An engine's network, a channel's letter, a worker's queue…")]
    network: Annotated[str, Meta(description="The one that it serves alone, or that has shut a channel out")]
    health: Health
    state: Annotated[str, Meta(examples=["active", "standby", "agreed", "silent"])]
    lasted: Annotated[float | None, Meta(description="Seconds in that state")]
    detail: str
    detail_phrase: Phrase | None
    effect: Annotated[Level, Meta(description="On the whole system")]
    meaning: Annotated[str, Meta(description="What that means for a dispatcher")]
    advice: str
    process: str | None
    host: str | None
    pid: int | None
    spare: Annotated[bool, Meta(description="It is missed only because it once ran, and can be forgotten")]
    figures: Annotated[dict[str, float], Meta(description="In bytes and seconds")]


class SystemConsoles(Struct):
    """Open sockets: by user for supervisors, and for others one row for each network."""

    user: str | None
    network: str
    count: int
    behind: Annotated[float, Meta(description="Seconds for which the slowest has had a message waiting")]


class System(Struct):
    health: Level
    parts: list[SystemPart]
    consoles: list[SystemConsoles]
