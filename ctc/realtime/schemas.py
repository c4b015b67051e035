"""The messages of the WebSocket."""

from typing import Literal

from msgspec import UNSET, Struct, UnsetType

from ctc.engine.rpc.replies import ClockView, Outlook
from ctc.journal.events import Event
from ctc.traffic.views import TrainView
from interlocking.views import View


class SnapshotMessage(Struct, tag="snapshot"):
    """Every element. If `edition` is not that of your layout, load the layout again."""

    seq: int
    time: str
    clock: ClockView
    edition: int
    elements: dict[str, View]


class DeltaMessage(Struct, tag="delta"):
    """Each changed element, whole. `prev` is the `seq` of the snapshot or delta before it."""

    prev: int
    seq: int
    elements: dict[str, View]


class HeartbeatMessage(Struct, tag="heartbeat"):
    """Sent every second. It has `system` while a part of the server is in trouble."""

    seq: int
    clock: ClockView
    system: Literal["degraded", "failed"] | UnsetType = UNSET


class EventsMessage(Struct, tag="events"):
    events: list[Event]


class TrainsMessage(Struct, tag="trains"):
    """Changed trains by number, null for one that is gone; or with `whole`, all of them."""

    trains: dict[str, TrainView | None]
    whole: bool


class ClockMessage(Struct, tag="clock"):
    clock: ClockView


class OutlookMessage(Struct, tag="outlook"):
    outlook: Outlook


SocketMessage = (
    SnapshotMessage
    | DeltaMessage
    | HeartbeatMessage
    | EventsMessage
    | TrainsMessage
    | ClockMessage
    | OutlookMessage
)
