"""Drafts of a network file, and its versions."""

from typing import Literal

from pydantic import BaseModel, Field

from ctc.web.answers.elements import Elements
from ctc.web.answers.layout import Layout, Path
from ctc.web.schemas import Obstacle


class Source(BaseModel):
    source: str


class Problem(BaseModel):
    message: str
    file: str
    line: int | None
    element: str


class Checked(BaseModel):
    """With errors, it has nothing else."""

    errors: list[Problem]
    warnings: list[Problem] = []
    layout: Layout | None = None
    elements: Elements = Field({}, description="At rest.")
    lines: dict[str, int] = Field({}, description="Where each element is written.")


class Protection(BaseModel):
    overlap: list[str]
    overlap_points: dict[str, str]
    flank_points: dict[str, str]
    flank_signals: list[str]
    flank_sections: list[str]


class TableRow(Path, Protection):
    station: str
    number: int
    start: str
    other_overlaps: list[Protection]
    shunt_signals: list[str]
    line: str | None
    length: float
    slow: bool
    conflicts: list[int]


class ControlTable(BaseModel):
    routes: list[TableRow]


class Saved(BaseModel):
    number: int
    user: str | None
    note: str
    saved: str


class SavedSource(Saved, Source):
    pass


class Listed(Saved):
    seq: int | None = Field(description="The entry from which it was last in force.")


class Versions(BaseModel):
    in_force: int | None
    versions: list[Listed]


class Fact(BaseModel):
    name: str
    before: str | None
    after: str | None


class Difference(BaseModel):
    kind: str
    name: str
    how: Literal["added", "removed", "changed"]
    facts: list[Fact]


class Comparison(BaseModel):
    accepted: bool | None = Field(None, description="A preview has none.")
    seq: int | None
    changes: list[Difference]
    more_changes: int
    withdrawn_trains: list[str]
    obstacles: list[Obstacle]
