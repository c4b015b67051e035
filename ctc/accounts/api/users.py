"""Users and their tokens, which supervisors manage."""

from contextlib import suppress
from typing import Annotated

from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404
from ninja import Path, Router
from ninja.errors import HttpError
from pydantic import BaseModel, Field

from ctc.accounts import users as accounts
from ctc.accounts.access import allow, user_of
from ctc.accounts.models import Token, User
from ctc.accounts.roles import Role
from ctc.common import database, environment
from ctc.engine.rpc import client
from ctc.engine.rpc.protocol import AccountChange, Annotate, Relieve
from ctc.journal.api.reviewing import Seq, area_of
from ctc.journal.history import name_of
from ctc.web.schemas import ERRORS, Sent, Text, Word, json_response

router = Router(tags=["users"], auth=allow(Role.SUPERVISOR))

MOST_TOKENS = 50  # for one user

RoleName = Annotated[Role, Field(strict=False)]
Stations = Annotated[
    dict[Word, list[Word]] | None,
    Field(description="The stations that a dispatcher may work, by network; null for all."),
]


class NewUser(Sent):
    name: Word
    role: RoleName
    stations: Stations = None
    password: Text | None = None


class UserChange(Sent):
    """What is left out stays as it is."""

    role: RoleName | None = None
    stations: Stations = None
    active: bool | None = None
    password: Text | None = None


class NewToken(Sent):
    label: Word = Field("", description="What it is for.")


class TokenShown(BaseModel):
    id: int
    label: str
    created: float


class UserShown(BaseModel):
    name: str
    role: str
    stations: Stations
    active: bool
    has_password: bool
    last_sign_in: float | None
    tokens: list[TokenShown]


class NetworkStations(BaseModel):
    id: str
    name: str
    stations: list[dict[str, str]]


class Users(BaseModel):
    users: list[UserShown]
    networks: list[NetworkStations]


class Issued(BaseModel):
    token: str = Field(description="It is not shown again.")


class Link(BaseModel):
    link: str


@router.get("/users", response={200: Users, **ERRORS})
def users(request: HttpRequest) -> HttpResponse:
    """With the stations that there are to choose from."""
    everybody = User.objects.order_by("username").prefetch_related("tokens")
    networks = [
        {"id": network, "name": name_of(network), "stations": area_of(network).stations}
        for network in environment.networks()
    ]
    return json_response({"users": [_shown(user) for user in everybody], "networks": networks})


@router.post("/users", response={201: UserShown, **ERRORS})
def add_user(request: HttpRequest, sent: NewUser) -> HttpResponse:
    user = User(username=accounts.checked_name(sent.name), role=sent.role, stations=_known(sent.stations))
    user.password = accounts.stored_password(sent.password)
    with database.one_at_a_time("users"):
        if User.objects.filter(username__iexact=user.username).exists():
            raise HttpError(422, f"There is a user called {user.username} already.")
        user.save()
    _record(request, user, "added")
    return json_response(_shown(user), 201)


@router.patch("/users/{name}", response={200: UserShown, **ERRORS})
def change_user(request: HttpRequest, name: Path[Word], sent: UserChange) -> HttpResponse:
    """The user's sockets close, and they lose the stations that they may no longer work."""
    password = None if sent.password is None else accounts.stored_password(sent.password)
    with database.one_at_a_time("users"):
        user = get_object_or_404(User, username=name)
        user.role = sent.role or user.role
        user.is_active = user.is_active if sent.active is None else sent.active
        user.password = password or user.password
        if "stations" in sent.model_fields_set:
            user.stations = _known(sent.stations, user.stations)
        if user == user_of(request) and not (user.is_active and user.role == Role.SUPERVISOR):
            raise HttpError(422, "You cannot demote or disable yourself. Ask another supervisor.")
        user.save()
    _record(request, user, "changed")
    for network in environment.networks():
        if (stations := user.stations_in(network)) is not None:
            # An engine that is away refuses the user's commands all the same, once it is back.
            with suppress(client.EngineAway):
                client.ask(network, Relieve(user.username, stations, user_of(request).username))
    return json_response(_shown(user))


@router.post("/users/{name}/link", response={200: Link, **ERRORS})
def make_link(request: HttpRequest, name: Path[Word]) -> HttpResponse:
    """Whoever opens it within 12 hours is signed in as the user."""
    user = get_object_or_404(User, username=name)
    _record(request, user, "link")
    return json_response({"link": accounts.sign_in_link(f"{request.scheme}://{request.get_host()}", user)})


@router.post("/users/{name}/tokens", response={201: Issued, **ERRORS})
def issue_token(request: HttpRequest, name: Path[Word], sent: NewToken) -> HttpResponse:
    user = get_object_or_404(User, username=name)
    if user.tokens.count() >= MOST_TOKENS:
        raise HttpError(422, f"A user may have {MOST_TOKENS} tokens. Revoke one first.")
    token = accounts.issue_token(user, sent.label.strip())
    _record(request, user, "issued")
    return json_response({"token": token}, 201)


@router.delete("/users/{name}/tokens/{number}", response={204: None, **ERRORS})
def revoke_token(request: HttpRequest, name: Path[Word], number: Path[Seq]) -> HttpResponse:
    """Its sockets close too."""
    token = get_object_or_404(Token, user__username=name, pk=number)
    token.delete()
    _record(request, token.user, "revoked")
    return HttpResponse(status=204)


def _known(
    wanted: dict[str, list[str]] | None, before: dict[str, list[str]] | None = None
) -> dict[str, list[str]] | None:
    """What the user has already may stay, though its network or station is not served today."""
    for network, stations in (wanted or {}).items():
        served = area_of(network).stations if network in environment.networks() else []
        known = {station.id for station in served}.union((before or {}).get(network, ()))
        if unknown := [station for station in stations if station not in known]:
            raise HttpError(422, f"stations: There is no station {unknown[0]} in a network {network}.")
    return wanted and {network: list(dict.fromkeys(each)) for network, each in wanted.items() if each}


def _record(request: HttpRequest, user: User, change: str) -> None:
    """Accounts must stay manageable while an engine is away, so its journal may miss this."""
    entry = AccountChange(user_of(request).username, user.username, change, user.role, user.is_active)
    for network in environment.networks():
        with suppress(client.EngineAway):
            client.ask(network, Annotate(entry))


def _shown(user: User) -> dict[str, object]:
    return {
        "name": user.username,
        "role": user.role,
        "stations": user.stations,
        "active": user.is_active,
        "has_password": user.has_usable_password(),
        "last_sign_in": user.last_login and user.last_login.timestamp(),
        "tokens": [
            {"id": token.pk, "label": token.label, "created": token.created.timestamp()}
            for token in user.tokens.all()
        ],
    }
