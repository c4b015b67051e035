"""Who is told of arrivals, departures and delays."""

from typing import Annotated, Any, Final, get_args

from django.db.models import Max
from django.http import HttpRequest, HttpResponse
from ninja import Path, Router
from ninja.errors import HttpError
from pydantic import BaseModel, Field

from ctc.accounts.access import allow, user_of
from ctc.accounts.roles import Role
from ctc.common.database import one_at_a_time
from ctc.integrations.addresses import opened_ranges, target_of
from ctc.integrations.messages import Topic
from ctc.integrations.models import Webhook
from ctc.integrations.posting import new_secret
from ctc.journal.api.entries import LARGEST_SEQ
from ctc.journal.models import Entry
from ctc.web.schemas import ERRORS, Sent, Text, json_response

router = Router(tags=["webhooks"], auth=allow(Role.SUPERVISOR))

MOST: Final = 20  # for each network

Id = Annotated[int, Field(ge=0, le=LARGEST_SEQ)]


class WebhookSent(Sent):
    url: Text = Field(examples=["https://partner.example/trains"])
    events: list[Topic] = Field(list(get_args(Topic)), min_length=1, max_length=len(get_args(Topic)))


class WebhookShown(BaseModel):
    id: int
    url: str
    events: list[Topic]
    user: str
    delivered: int
    dropped: int = Field(description="Messages that could not be delivered within a day.")
    failures: int = Field(description="Failed tries since the last delivery.")
    last_error: str


class Registered(WebhookShown):
    secret: str = Field(description="Shown only this once.")


class Webhooks(BaseModel):
    webhooks: list[WebhookShown]


@router.get("/networks/{network}/webhooks", response={200: Webhooks, **ERRORS})
def webhooks(request: HttpRequest, network: str) -> HttpResponse:
    return json_response({"webhooks": [*map(_shown, Webhook.objects.filter(network=network).order_by("pk"))]})


@router.post("/networks/{network}/webhooks", response={201: Registered, **ERRORS})
def register_webhook(request: HttpRequest, network: str, sent: WebhookSent) -> HttpResponse:
    """It is told of what happens from now on. Registering sends nothing."""
    target_of(sent.url, opened_ranges())
    with one_at_a_time("webhooks"):
        if Webhook.objects.filter(network=network).count() >= MOST:
            raise HttpError(422, f"A network may have {MOST} webhooks. Remove one first.")
        hook = Webhook.objects.create(
            network=network,
            url=sent.url,
            events=list(dict.fromkeys(sent.events)),
            secret=new_secret(),
            user=user_of(request).username,
            cursor=Entry.objects.filter(network=network).aggregate(head=Max("seq", default=0))["head"],
        )
    return json_response(_shown(hook) | {"secret": hook.secret}, 201)


@router.delete("/networks/{network}/webhooks/{id}", response={204: None, **ERRORS})
def remove_webhook(request: HttpRequest, network: str, id: Path[Id]) -> HttpResponse:
    if not Webhook.objects.filter(network=network, pk=id).delete()[0]:
        raise HttpError(404, "There is no such webhook.")
    return HttpResponse(status=204)


def _shown(hook: Webhook) -> dict[str, Any]:
    return {field: getattr(hook, field) for field in WebhookShown.model_fields}
