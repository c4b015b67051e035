"""The timetable's answers, for OpenAPI."""

from pydantic import BaseModel, Field

from ctc.timetable.importers.drafts import Format


class BookedCall(BaseModel):
    station: str
    arrival: float | None = Field(description="Seconds into the service day.")
    departure: float | None
    track: str | None


class BookedTrain(BaseModel):
    train: str
    category: str
    runs: str = Field(description="On which days, in words.")
    origin: str
    destination: str
    continues: str | None
    calls: list[BookedCall]


class InForce(BaseModel):
    trains: list[BookedTrain]
    total: int
    next_offset: int | None = Field(description="Null on the last page.")


class LeftOutTrain(BaseModel):
    train: str
    reason: str


class KnownPlace(BaseModel):
    name: str
    place: str
    calls: int


class UnknownPlace(BaseModel):
    name: str
    calls: int
    suggestion: str | None


class UploadReport(BaseModel):
    trains: list[BookedTrain]
    applied: bool
    seq: int | None
    format: Format
    unmatched_trains: list[LeftOutTrain]
    places: list[KnownPlace]
    unmatched_places: list[UnknownPlace]
    warnings: list[str]
