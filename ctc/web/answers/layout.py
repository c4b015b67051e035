"""What does not change while a network is served."""

from typing import Any, Literal

from pydantic import BaseModel, Field


class Named(BaseModel):
    id: str
    name: str


class Halt(Named):
    line: str


class CorridorPlace(Named):
    kind: Literal["station", "halt", "edge"]
    at: float
    speed: float


class Stretch(BaseModel):
    start: float
    end: float


class Corridor(Named):
    places: list[CorridorPlace]
    stretches: dict[str, Stretch] = Field(description="By line and by block.")
    edges: dict[str, str] = Field(description="For each line that leaves the area, its place.")


class LinePlan(BaseModel):
    id: str
    system: Literal["apb", "mz"]
    one_way: bool
    ends: list[str]
    entries: list[str | None] = Field(description="The signal that arriving trains meet at each end.")
    blocks: list[str]


class CrossingPlan(BaseModel):
    name: str
    protection: str
    working: str
    rests_closed: bool
    camera: str | None
    detectors: list[str]
    keys: list[str]
    buttons: list[str]
    site: dict[str, float | str | bool] = Field(description="Inputs for `GET crossing-design`.")


class ElementPlan(BaseModel):
    kind: str
    owner: str = Field(description="Its station or line.")
    signal_kind: str | None = None
    before: str | None = None
    beyond: str | None = None


class Path(BaseModel):
    end: str
    kind: Literal["train", "shunt"]
    via: list[str]
    sections: list[str]
    points: dict[str, str]


class RoutePlan(Path):
    overlap: list[str]
    line: tuple[str, int] | None = Field(description="The line that it leads onto, and by which end.")


class Verb(BaseModel):
    verb: str
    usage: str
    summary: str
    registered: bool = False


class Exercise(BaseModel):
    name: str
    title: str
    brief: str


class Layout(Named):
    edition: int | None = Field(None, description="It changes with each version. A draft has none.")
    note: str | None
    timezone: str
    simulated: bool
    wired: list[str] = Field([], description="The elements that are real equipment.")
    settings: dict[str, float]
    diagram: dict[str, Any] = Field(description="The console's own geometry, which may change with it.")
    corridors: list[Corridor]
    stations: list[Named]
    platforms: dict[str, list[str]] = Field(description="By station.")
    halts: list[Halt]
    beyond: list[str] = Field(description="Places outside the area.")
    lines: list[LinePlan]
    crossings: dict[str, CrossingPlan]
    elements: dict[str, ElementPlan]
    routes: dict[str, list[RoutePlan]] = Field(description="By start signal.")
    commands: list[Verb]
    instructions: list[Verb]
    exercises: list[Exercise]
