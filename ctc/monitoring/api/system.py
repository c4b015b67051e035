"""The health of each replaceable part. It answers without Redis, the engine or the database."""

from collections import defaultdict
from typing import Any

from django.http import HttpRequest, HttpResponse
from ninja import Router
from pydantic import BaseModel, Field

from ctc.accounts.access import SessionAuth, Terms, TokenAuth, allow, user_of
from ctc.accounts.models import User
from ctc.accounts.roles import Role
from ctc.monitoring.findings import Finding, Health, Level
from ctc.monitoring.parts import Consoles
from ctc.monitoring.web_process import even_without_database, lookout
from ctc.web.errors import error
from ctc.web.schemas import ERRORS, json_response

router = Router(tags=["system"])


class SystemPart(BaseModel):
    kind: str = Field(description="engine, channel, web, worker, redis, database or link")
    name: str = Field(description="An engine's network, a channel's letter, a worker's queue, a link's name")
    network: str = Field(description="The network that it serves alone, or that has shut a channel out")
    health: Health
    state: str = Field(examples=["active", "standby", "agreed", "silent"])
    lasted: float | None = Field(description="Seconds in that state")
    detail: str
    effect: Level = Field(description="On the whole system")
    meaning: str = Field(description="What that means for a dispatcher")
    advice: str
    process: str | None = Field(description="For supervisors, as are the host and the pid")
    host: str | None
    pid: int | None
    spare: bool = Field(description="It is missed only because it once ran, and can be forgotten")
    figures: dict[str, float] = Field(description="In bytes and seconds")


class SystemConsoles(BaseModel):
    user: str | None = Field(description="For supervisors. Others get one row for each network")
    network: str
    count: int
    behind: float = Field(description="Seconds for which the slowest has had a message waiting")


class System(BaseModel):
    health: Level
    parts: list[SystemPart]
    consoles: list[SystemConsoles]


class LastingTokenAuth(TokenAuth):
    def authenticate(self, request: HttpRequest, token: str) -> User | None:
        return even_without_database(request, lambda: TokenAuth.authenticate(self, request, token))


class LastingSessionAuth(SessionAuth):
    def __call__(self, request: HttpRequest) -> User | None:
        return even_without_database(request, lambda: SessionAuth.__call__(self, request))


_ANYBODY = Terms(tuple(Role))


@router.get(
    "/system",
    auth=[LastingTokenAuth(_ANYBODY), LastingSessionAuth(_ANYBODY)],
    response={200: System, **ERRORS},
)
def system(request: HttpRequest) -> HttpResponse:
    """Answers 200 whatever the system's health."""
    assessment, named = lookout().assess(), user_of(request).role == Role.SUPERVISOR
    return json_response(
        {
            "health": assessment.level,
            "parts": [_part(each, named) for each in assessment.findings],
            "consoles": _consoles(assessment.consoles, named),
        }
    )


@router.delete("/system/processes/{process}", auth=allow(Role.SUPERVISOR), response={204: None, **ERRORS})
def forget_process(request: HttpRequest, process: str) -> HttpResponse:
    """For a process that has failed and will not be replaced. A post that must be filled stays as missing."""
    if not lookout().forget(process):
        return error(404, "No such process is missed.")
    return HttpResponse(status=204)


def _part(found: Finding, named: bool) -> dict[str, Any]:
    effect = found.effect
    return {
        "kind": found.kind,
        "name": found.name,
        "network": found.name if found.kind == "engine" else found.network,
        "health": found.health,
        "state": found.state,
        "lasted": found.lasted and round(found.lasted, 1),
        "detail": found.detail,
        "effect": effect.level if effect else "ok",
        "meaning": effect.meaning if effect else "",
        "advice": effect.advice if effect else "",
        "process": found.process if named else None,
        "host": found.host if named else None,
        "pid": found.pid if named else None,
        "spare": found.spare,
        "figures": found.figures,
    }


def _consoles(consoles: list[Consoles], named: bool) -> list[dict[str, Any]]:
    rows = defaultdict(list)
    for each in consoles:
        rows[each.network, each.user if named else None].append(each)
    return [
        {
            "user": user,
            "network": network,
            "count": sum(each.count for each in rows[network, user]),
            "behind": max(each.behind for each in rows[network, user]),
        }
        for network, user in sorted(rows)
    ]
