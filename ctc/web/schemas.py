"""What the routes take and give, for checking and for OpenAPI."""

import re
from typing import Annotated, Any, Literal

import msgspec
from django.http import HttpResponse
from pydantic import AfterValidator, BaseModel, ConfigDict, Field
from pydantic_core import PydanticCustomError

CONTROL_CHARACTERS = re.compile(r"[\x00-\x08\x0b\x0c\x0e-\x1f\x7f-\x9f]")


def printable(text: str) -> str:
    if CONTROL_CHARACTERS.search(text):
        raise PydanticCustomError("control_character", "Text must not hold control characters")
    return text


Text = Annotated[str, Field(max_length=1000), AfterValidator(printable)]
Word = Annotated[str, Field(max_length=200), AfterValidator(printable)]


def json_response(body: Any, status: int = 200) -> HttpResponse:
    """Bytes are JSON already. Answers are not checked again on their way out."""
    encoded = body if isinstance(body, bytes) else msgspec.json.encode(body)
    return HttpResponse(encoded, status=status, content_type="application/json")


class Sent(BaseModel):
    model_config = ConfigDict(strict=True)


class Credentials(Sent):
    username: Word
    password: Text


class LanguageChoice(Sent):
    language: Word | None = Field(examples=["sr-Cyrl"])


class NewPassword(Sent):
    old: Text
    new: Text


class CommandLine(Sent):
    command: Text = Field(examples=["route ALF.Au ALF.So1"])


class CommandSent(CommandLine):
    key: Word | None = Field(
        None, description="A repeated key gets the first answer, and does nothing again."
    )
    confirmation: Word | None = Field(None, description="From the 202 answer to the same command.")
    reason: Text | None = Field(None, description="Needed with a confirmation.")


class InstructionSent(Sent):
    instruction: Text = Field(examples=["trail ALF.W1"])
    key: Word | None = None


class ClockSent(Sent):
    speed: float | None = Field(None, ge=0.1, le=1000)
    paused: bool | None = None


class Error(BaseModel):
    error: str
    detail: str


class Obstacle(BaseModel):
    reason: str
    element: str
    message: str
    remedy: str | None = Field(None, description="A command that would remove it.")


class Accepted(BaseModel):
    accepted: Literal[True]
    seq: int
    warnings: list[dict[str, str]] = Field([], description="If the route that was set may deadlock.")


class Refused(BaseModel):
    accepted: Literal[False]
    seq: int
    obstacles: list[Obstacle]


class ToConfirm(BaseModel):
    confirmation: str
    warnings: list[Obstacle]
    affected: list[str]
    expires_in: int


class Verdict(BaseModel):
    obstacles: list[Obstacle]
    registered: bool
    warnings: list[Obstacle]
    affected: list[str]


class Notice(BaseModel):
    kind: str
    element: str
    message: str


EventKind = Literal[
    "command",
    "instruction",
    "report",
    "timer",
    "train",
    "incident",
    "message",
    "shift-note",
    "timetable",
    "decision",
    "system",
]


class Event(BaseModel):
    seq: int
    time: str
    user: str | None
    kind: EventKind
    command: str | None
    accepted: bool
    obstacles: list[Obstacle]
    reason: str | None
    notices: list[Notice]
    summary: str
    elements: list[str]


class Archived(BaseModel):
    """Older entries have left the journal, so the answer lacks them."""

    seq: int = Field(description="The last entry that is archived.")
    time: float = Field(description="When the journal now begins, in seconds since the epoch.")


class Events(BaseModel):
    events: list[Event]
    archived: Archived | None = None


class Clock(BaseModel):
    now: float
    speed: float
    paused: bool


class NetworkName(BaseModel):
    id: str
    name: str


class Trial(NetworkName):
    number: int
    beside: str = Field(description="The live network.")
    user: str


class Session(BaseModel):
    user: str
    role: str
    stations: dict[str, list[str] | None] = Field(
        description="By network, those that the user may work; null for all."
    )
    language: str | None = Field(description="The one that the user has chosen; null for the browser's.")
    demo: bool
    networks: list[NetworkName]
    trials: list[Trial]


# Any route may give these.
ERRORS: dict[Any, Any] = {frozenset({400, 401, 403, 404, 410, 413, 422, 429, 503}): Error}
