"""The schemas of webhooks: their routes' requests and responses, and the messages that they send."""

from typing import Annotated, Literal, get_args

from msgspec import Meta, Struct
from pydantic import Field

from ctc.traffic.reports import CallEvent
from ctc.web.schemas import RequestBody, Text
from interlocking.phrases import Phrase

Topic = Literal["arrival", "departure", "delay", "plan", "cancellation"]


class WebhookIn(RequestBody):
    url: Text = Field(examples=["https://partner.example/trains"])
    events: list[Topic] = Field(list(get_args(Topic)), min_length=1, max_length=len(get_args(Topic)))


class WebhookView(Struct):
    id: int
    url: str
    events: list[Topic]
    user: str
    delivered: int
    dropped: Annotated[int, Meta(description="Messages that could not be delivered within a day.")]
    failures: Annotated[int, Meta(description="Failed tries since the last delivery.")]
    last_error: str
    last_error_phrase: Phrase | None


class RegisteredWebhook(WebhookView):
    """The `secret` is shown only this once."""

    secret: str


class Webhooks(Struct):
    webhooks: list[WebhookView]


class _Message(Struct):
    network: str
    seq: int
    time: str
    train: str
    date: str | None


class _CallMessage(_Message):
    """A train with no timetable has no `date`, `stops`, `planned` or `delay`."""

    station: str
    track: str | None
    stops: bool | None
    planned: float | None
    actual: float
    delay: int | None
    estimated: Annotated[bool, Meta(description="`actual` was worked out, not detected or reported.")]
    corrects: Annotated[float | None, Meta(description="The earlier `actual` that this one replaces.")]


class ArrivalMessage(_CallMessage, tag="arrival"):
    """A train has reached a station or halt."""


class DepartureMessage(_CallMessage, tag="departure"):
    """A train has left a station or halt."""


class WithdrawalMessage(_Message, tag="withdrawal"):
    """An arrival or a departure was sent in error. It goes to those who take that `event`."""

    event: CallEvent
    station: str
    planned: float | None


class DelayMessage(_Message, tag="delay"):
    delay: int


class PlanMessage(_Message, tag="plan"):
    """A train was added or changed."""


class CancellationMessage(_Message, tag="cancellation"):
    """A train was cancelled."""


WebhookMessage = (
    ArrivalMessage | DepartureMessage | WithdrawalMessage | DelayMessage | PlanMessage | CancellationMessage
)
