"""The response schemas of the system's health."""

from typing import Annotated

from msgspec import Meta, Struct
from pydantic import BaseModel, Field

from ctc.monitoring.effects import Health, Level
from ctc.monitoring.history import KEPT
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


class HistoryQuery(BaseModel):
    limit: int = Field(100, ge=1, le=KEPT, description="So many of the newest events.")


class SystemEventView(Struct):
    """A line of the system's history. Only supervisors get its `host` and `pid`."""

    id: int
    kind: str
    name: str
    network: str
    state: Annotated[
        str,
        Meta(description="A failed part's, or started, took-over, outage, no-agreement, restarted, restored"),
    ]
    time: Annotated[str, Meta(description="When it began, in real time")]
    lasted: Annotated[float | None, Meta(description="Seconds: 0 for an instant, and null while it lasts")]
    detail: str
    detail_phrase: Phrase | None
    host: str | None
    pid: int | None


class SystemHistory(Struct):
    """Newest first. `more` says that there are earlier events."""

    events: list[SystemEventView]
    more: bool
