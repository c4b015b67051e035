"""A timetable as its file gives it, before its places are matched with the network."""

from dataclasses import dataclass, field
from typing import Literal

from ctc.timetable.model import Train
from interlocking.phrases import Phrase

Format = Literal["csv", "xlsx", "gtfs"]


@dataclass(frozen=True, slots=True)
class DraftCall:
    name: str
    arrival: int
    departure: int
    track: str = ""
    other_names: tuple[str, ...] = ()  # a feed's ids, and its parent station's name
    stops: bool = True


@dataclass(slots=True)
class DraftTrain:
    train: Train  # all but its calls
    calls: list[DraftCall]


@dataclass(slots=True)
class TimetableDraft:
    file: str
    format: Format
    trains: list[DraftTrain] = field(default_factory=list)
    skipped: list[tuple[str, Phrase]] = field(default_factory=list)  # a train's number, and why
    warnings: list[Phrase] = field(default_factory=list)
