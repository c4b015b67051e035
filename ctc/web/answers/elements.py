"""Each kind of element's state."""

from typing import Annotated, Literal

from pydantic import BaseModel, Field


class Alarm(BaseModel):
    cause: str
    priority: Literal[1, 2, 3]
    message: str
    advice: str
    since: float
    active: bool = Field(True, description="Its cause is still there.")
    acknowledged: bool


class Common(BaseModel):
    blocked: bool
    note: str | None
    alarm: Literal["none", "new", "acknowledged"]
    alarms: list[Alarm]
    timers: dict[str, float] = Field(description="When each that runs falls due.")


class Track(Common):
    occupancy: Literal["clear", "occupied", "unknown"]
    locked: bool
    use: Literal["forming", "train", "overlap", "shunt", "releasing"] | None
    train: str | None
    trains: list[str]


class Section(Track):
    kind: Literal["section", "diamond"]


class Point(Track):
    kind: Literal["point"]
    position: Literal["normal", "reverse", "moving", "lost"]
    commanded: Literal["normal", "reverse"]
    local: bool
    flank: bool


class Derailer(Common):
    kind: Literal["derailer"]
    locked: bool
    position: Literal["on", "off", "moving", "lost"]
    commanded: Literal["on", "off"]
    local: bool


class QueuedRoute(BaseModel):
    end: str
    via: list[str]
    place: int
    waiting: str


class Signal(Common):
    kind: Literal["signal"]
    aspect: str = Field(examples=["stop", "clear", "slow-caution"])
    route: Literal["idle", "forming", "locked", "occupied", "releasing"]
    end: str | None
    route_kind: Literal["train", "shunt", "callon", "order"] | None
    queued: list[QueuedRoute]
    fleet: bool
    held: bool
    stopped: bool
    failed_lamps: list[str]
    approach: Literal["approaching", "arrived"] | None
    order: bool
    crossing: str | None = Field(description="The level crossing that keeps it at stop.")


class Line(Common):
    kind: Literal["line"]
    direction: str | None
    requested: str | None
    sender: Literal[0, 1] | None
    used: bool


class Crossing(Common):
    kind: Literal["crossing"]
    state: Literal["open", "warning", "lowering", "closed", "raising"]
    health: Literal["ok", "disturbed", "failed"]
    failures: int
    broken_barriers: int
    faults: list[str]
    closed_since: float | None
    closes_at: float | None
    held_by: list[str]
    axles: int
    switched_off: list[str]
    barriers: dict[str, str]
    lights: Literal["off", "flashing", "dead"]
    bells: bool
    control: Literal["working", "faulty"] | None
    control_signals: list[str]
    traffic_lights: Literal["normal", "clearing", "held"] | None
    countdown: Literal["off", "counting"] | None
    markers: Literal["off", "lit", "flashing"] | None
    camera: Literal["idle", "recording"] | None


class Station(Common):
    kind: Literal["station"]
    counters: dict[str, int]
    holder: str | None
    asked_by: str | None
    offered_to: str | None
    ars: bool
    power: Literal["on", "off"]
    lighting: Literal["day", "night"]


Element = Annotated[
    Section | Point | Derailer | Signal | Line | Crossing | Station, Field(discriminator="kind")
]
Elements = dict[str, Element]


class State(BaseModel):
    seq: int
    time: str
    elements: Elements
