"""A timetable as its file gives it, before its places are matched with the network."""

from typing import Literal

from msgspec import Struct

from ctc.timetable.model import Train
from interlocking.phrases import Phrase

Format = Literal["csv", "xlsx", "gtfs"]


class DraftCall(Struct, frozen=True):
    name: str
    arrival: int
    departure: int
    track: str = ""
    other_names: tuple[str, ...] = ()  # a feed's ids, and its parent station's name
    stops: bool = True


class DraftTrain(Struct):
    train: Train  # all but its calls
    calls: list[DraftCall]


class TimetableDraft(Struct):
    file: str
    format: Format
    trains: list[DraftTrain] = []
    skipped: list[tuple[str, Phrase]] = []  # a train's number, and why
    warnings: list[Phrase] = []
