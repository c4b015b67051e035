"""A web process's share in the system's health: what it says of itself, and its lookout on the rest."""

from collections import Counter
from collections.abc import Callable, Iterable
from functools import cache

from django.conf import settings
from django.db import DatabaseError
from django.http import HttpRequest
from ninja.errors import HttpError

from ctc.accounts.credential_cache import CredentialCache
from ctc.accounts.models import User
from ctc.monitoring.observer import Lookout
from ctc.monitoring.parts import Consoles, Part, report

_keyring = CredentialCache()


@cache
def lookout() -> Lookout:
    return Lookout(_keyring.copy)


def report_web(sockets: Iterable[tuple[str, str, float]]) -> None:
    """Each socket is its user, its network, and the seconds that it is behind."""
    ranked = sorted(sockets)
    counts = Counter((user, network) for user, network, _ in ranked)
    slowest = {(user, network): behind for user, network, behind in ranked}
    consoles = [Consoles(*who, count, round(slowest[who], 1)) for who, count in counts.items()]
    report(Part("web", "", "serving", figures={"consoles": len(ranked)}, consoles=consoles))


def even_without_database(request: HttpRequest, authenticate: Callable[[], User | None]) -> User | None:
    """While the database is away, whoever it last knew is let in."""
    if lookout().probe.sounding().away is not None and (user := _remembered(request)):
        return user
    try:
        return authenticate()
    except DatabaseError:
        if user := _remembered(request):
            return user
        raise HttpError(503, "The database does not answer. Try again.") from None


def _remembered(request: HttpRequest) -> User | None:
    if "Authorization" not in request.headers:
        return _keyring.user_of_session(request.COOKIES.get(settings.SESSION_COOKIE_NAME, ""))
    scheme, _, token = request.headers["Authorization"].partition(" ")
    return _keyring.user_of_token(token.strip()) if scheme.lower() == "bearer" else None
