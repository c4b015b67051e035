"""The request and response schemas of webhooks."""

from typing import Annotated, get_args

from msgspec import Meta, Struct
from pydantic import Field

from ctc.integrations.messages import Topic
from ctc.web.schemas import RequestBody, Text
from interlocking.phrases import Phrase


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
