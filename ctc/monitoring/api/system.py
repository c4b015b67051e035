"""The health of each replaceable part, which needs no Redis, engine or database, and its history."""

from collections import defaultdict

from django.http import HttpRequest
from msgspec.structs import asdict, replace
from ninja import Query, Router

from ctc.accounts.access import Permission, SessionAuth, TokenAuth, allow, user_of
from ctc.accounts.models import User
from ctc.accounts.roles import Role
from ctc.journal.events import iso_time
from ctc.monitoring.effects import Effect, PartHealth
from ctc.monitoring.health_checker import authenticate_with_fallback, health_checker
from ctc.monitoring.models import SystemEvent
from ctc.monitoring.schemas import (
    HistoryQuery,
    System,
    SystemConsoles,
    SystemEventView,
    SystemHistory,
    SystemPart,
)
from ctc.monitoring.status import ConsoleGroup
from ctc.web.errors import ApiError
from ctc.web.responses import Json, NoContent
from interlocking.phrases import tr

router = Router(tags=["system"])


class FallbackTokenAuth(TokenAuth):
    def authenticate(self, request: HttpRequest, token: str) -> User | None:
        return authenticate_with_fallback(request, lambda: TokenAuth.authenticate(self, request, token))


class FallbackSessionAuth(SessionAuth):
    def __call__(self, request: HttpRequest) -> User | None:
        return authenticate_with_fallback(request, lambda: SessionAuth.__call__(self, request))


_ANYBODY = Permission(tuple(Role))


@router.get("/system", auth=[FallbackTokenAuth(_ANYBODY), FallbackSessionAuth(_ANYBODY)])
def system(request: HttpRequest) -> Json[System]:
    """Answers 200 whatever the system's health."""
    assessment, named = health_checker().assess(), user_of(request).role == Role.SUPERVISOR
    parts = [_part(each, named) for each in assessment.parts]
    return Json(System(assessment.level, parts, _consoles(assessment.consoles, named)))


@router.get("/system/history")
def history(request: HttpRequest, page: Query[HistoryQuery]) -> Json[SystemHistory]:
    """Takeovers, starts, outages, and the times for which parts had failed."""
    limit, named = page.limit, user_of(request).role == Role.SUPERVISOR
    events = list(SystemEvent.objects.order_by("-began", "-pk")[: limit + 1])
    return Json(SystemHistory([_event(each, named) for each in events[:limit]], len(events) > limit))


@router.delete("/system/processes/{process}", auth=allow(Role.SUPERVISOR))
def forget_process(request: HttpRequest, process: str) -> NoContent:
    """For a process that has failed and will not be replaced. A post that must be filled stays as missing."""
    if not health_checker().forget(process):
        raise ApiError(404, tr("No such process is missed."))
    return NoContent()


def _part(found: PartHealth, named: bool) -> SystemPart:
    shown = asdict(found if named else replace(found, process=None, host=None, pid=None))
    effect = found.effect or Effect("ok", "", "")
    shown |= {
        "network": found.name if found.kind == "engine" else found.network,
        "lasted": found.lasted and round(found.lasted, 1),
        "effect": effect.level,
    }
    return SystemPart(**shown, meaning=effect.meaning, advice=effect.advice)


def _event(event: SystemEvent, named: bool) -> SystemEventView:
    return SystemEventView(
        event.pk,
        event.kind,
        event.name,
        event.network,
        event.state,
        iso_time(event.began),
        None if event.ended is None else round(event.ended - event.began, 1),
        event.detail,
        event.detail_phrase,
        host=event.host or None if named else None,
        pid=event.pid if named else None,
    )


def _consoles(consoles: list[ConsoleGroup], named: bool) -> list[SystemConsoles]:
    rows = defaultdict(list)
    for each in consoles:
        rows[each.network, each.user if named else None].append(each)
    return [
        SystemConsoles(user, network, sum(each.count for each in row), max(each.behind for each in row))
        for (network, user), row in sorted(rows.items())
    ]
