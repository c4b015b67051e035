"""What came of reading a timetable. `ctc timetable --json` and the API give it as it stands here."""

from msgspec import Struct

from ctc.timetable.importers.calendars import in_words
from ctc.timetable.importers.drafts import Format
from ctc.timetable.model import Train
from interlocking.phrases import Phrase, phrase_of
from interlocking.plan import OUTSIDE


class ReportedCall(Struct):
    station: str  # a station's or a halt's id, or a place beyond the area
    arrival: float | None
    departure: float | None
    track: str | None


class MatchedTrain(Struct):
    train: str
    category: str
    runs: str  # on which days, in words
    runs_phrase: Phrase | None
    origin: str
    destination: str
    continues: str | None
    calls: list[ReportedCall]

    @classmethod
    def of(cls, train: Train) -> "MatchedTrain":
        calls = [
            ReportedCall(call.place, call.arrival, call.departure, call.track)
            for call in train.calls
            if call.place != OUTSIDE
        ]
        runs = in_words(train.calendar)
        return cls(
            train.number,
            train.category,
            str(runs),
            phrase_of(runs),
            train.origin,
            train.destination,
            train.continues,
            calls,
        )


class UnmatchedTrain(Struct):
    train: str
    reason: str
    reason_phrase: Phrase | None


class MatchedPlace(Struct):
    name: str  # as the file has it
    place: str
    calls: int


class UnmatchedPlace(Struct):
    name: str
    calls: int
    suggestion: str | None  # a place of the network with a name much like it


class Report(Struct):
    format: Format
    trains: list[MatchedTrain]
    unmatched_trains: list[UnmatchedTrain]
    places: list[MatchedPlace]
    unmatched_places: list[UnmatchedPlace]
    warnings: list[str]
    warnings_phrase: list[Phrase]
