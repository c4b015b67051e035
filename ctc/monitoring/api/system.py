"""The health of each replaceable part. It answers without Redis, the engine or the database."""

from collections import defaultdict

from django.http import HttpRequest
from msgspec.structs import asdict, replace
from ninja import Router

from ctc.accounts.access import Permission, SessionAuth, TokenAuth, allow, user_of
from ctc.accounts.models import User
from ctc.accounts.roles import Role
from ctc.monitoring.effects import Effect, PartHealth
from ctc.monitoring.health_checker import authenticate_with_fallback, health_checker
from ctc.monitoring.schemas import System, SystemConsoles, SystemPart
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


def _consoles(consoles: list[ConsoleGroup], named: bool) -> list[SystemConsoles]:
    rows = defaultdict(list)
    for each in consoles:
        rows[each.network, each.user if named else None].append(each)
    return [
        SystemConsoles(user, network, sum(each.count for each in row), max(each.behind for each in row))
        for (network, user), row in sorted(rows.items())
    ]
