"""The journal as it is searched, replayed and reported on, and its incidents."""

from pydantic import BaseModel, Field

from ctc.journal.models import Cause
from ctc.web.answers.elements import Elements
from ctc.web.answers.traffic import Moment
from ctc.web.schemas import Archived, Event

Cell = str | float | None


class Finding(Event):
    epoch: float = Field(description="`time`, in seconds since the epoch.")
    kinds: list[str]
    stations: list[str]
    trains: list[str]
    incidents: list[int]
    states: dict[str, list[str]] = Field(description="Each changed element's new state, in a few words.")


class Findings(BaseModel):
    total: int
    newer: int = Field(description="How many of them come before this page.")
    events: list[Finding]
    archived: Archived | None = None


class TagCall(BaseModel):
    station: str
    name: str
    actual_arrival: Moment
    actual_departure: Moment


class Tag(BaseModel):
    """What the journal keeps of a train: its calls near where it is."""

    number: str
    state: str
    delay: int
    origin: str
    destination: str
    calls: list[TagCall]
    has_ended: bool


class Frame(BaseModel):
    seq: int
    time: float
    entry_time: float = Field(description="Earlier than `time` where that lies between two entries.")
    era: int = Field(description="The first entry of the layout that was in force.")
    start: float
    end: float
    elements: Elements
    trains: dict[str, Tag]
    events: list[Finding] = Field(description="The latest, newest first.")


class ReplayStep(BaseModel):
    event: Finding
    changes: Elements
    trains: dict[str, Tag | None]


class ReplaySteps(BaseModel):
    steps: list[ReplayStep]
    next_era: int | None = Field(description="Where to go on, if the layout changes here.")


class Outline(BaseModel):
    number: int
    cause: Cause
    title: str
    element: str
    stations: list[str]
    trains: list[str]
    seq: int
    time: float
    user: str
    concluded: bool


class Incidents(BaseModel):
    incidents: list[Outline]
    more: bool
    open: int


class IncidentNote(BaseModel):
    seq: int
    time: float
    user: str
    text: str
    concludes: bool


class Dossier(Outline):
    reason: str | None
    notes: list[IncidentNote]
    start: float
    end: float
    events: list[Finding]
    events_left_out: int
    head: str = Field(description="The journal's head, for `ctc journal verify --head`.")
    archived: Archived | None = None


class Column(BaseModel):
    key: str
    title: str
    type: str = Field(examples=["text", "sentence", "number", "time", "delay", "duration", "share"])


class Figure(Column):
    value: Cell


class Report(BaseModel):
    columns: list[Column]
    rows: list[list[Cell]]
    figures: list[Figure]
    archived: Archived | None = None
