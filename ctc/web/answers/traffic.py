"""Trains as they run, the graph, the forecast and the advice."""

import datetime
from typing import Annotated, Literal

from pydantic import BaseModel, Field

from ctc.traffic.advice.measures import Mode

Moment = Annotated[float | None, Field(description="Seconds since the epoch.")]


class ExpectedCall(BaseModel):
    station: str
    track: str | None
    arrival: Moment
    departure: Moment


class TrainCall(ExpectedCall):
    name: str
    stops: bool
    actual_arrival: Moment
    actual_departure: Moment
    estimated: bool
    forecast_arrival: Moment = None
    forecast_departure: Moment = None
    forecast_track: str | None = None


class Train(BaseModel):
    key: str
    number: str
    date: datetime.date
    category: str
    origin: str
    destination: str
    delay: int = Field(description="Seconds.")
    waiting_for: str | None
    ars: bool
    awaited: bool
    proposed_at: str | None
    formed_by: str | None
    enters_by: str | None
    leaves_by: str | None


class TrainView(Train):
    state: Literal["due", "running", "finished"]
    calls: list[TrainCall]


class Blocking(BaseModel):
    element: str
    note: str | None
    start: float
    end: Moment


class Graph(BaseModel):
    trains: list[TrainView]
    blockings: list[Blocking]


class Forecast(BaseModel):
    time: float
    runs: dict[str, list[ExpectedCall]] = Field(description="By the train's key.")


class Conflict(BaseModel):
    id: str
    kind: Literal["single-line", "track", "headway", "blocked"]
    trains: list[str] = Field(description="The first one waits.")
    keys: list[str]
    place: str
    element: str
    time: float
    wait: float | None = Field(description="Seconds; null until further notice.")
    text: str


class ChangedTrain(BaseModel):
    number: str
    key: str
    delay_before: float
    delay_after: float
    calls: list[ExpectedCall]


class Preview(BaseModel):
    gain: float = Field(description="Seconds of delay that are saved.")
    weighted_gain: float = Field(description="The same, with passenger trains counting for more.")
    trains: list[ChangedTrain]


class Advice(BaseModel):
    id: str
    text: str
    gain: float
    trains: list[str]
    keys: list[str]
    place: str
    deadline: float
    source: Literal["heuristic", "optimiser"]
    overrules: bool = Field(description="A dispatcher's own decision would fall.")
    preview: Preview


class Decision(BaseModel):
    id: str
    text: str
    user: str
    trains: list[str]


class Outlook(BaseModel):
    time: float
    mode: Mode
    optimised: Moment
    conflicts: list[Conflict]
    advice: list[Advice]
    decisions: list[Decision]


class Outcome(BaseModel):
    text: str
    preview: Preview
    conflicts: list[Conflict]
