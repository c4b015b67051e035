"""Signing in and out."""

from django.conf import settings
from django.contrib import auth
from django.http import HttpRequest, HttpResponse
from django.views.decorators.csrf import ensure_csrf_cookie
from ninja import Router
from ninja.decorators import decorate_view

from ctc.accounts.access import address_of, require_csrf_token, user_of
from ctc.accounts.models import User
from ctc.accounts.users import stored_password
from ctc.common import environment
from ctc.common.language import LANGUAGES
from ctc.engine.trials import open_trials
from ctc.journal.history import name_of
from ctc.journal.models import Trial
from ctc.web import schemas
from ctc.web.errors import error
from ctc.web.rates import RateLimit
from ctc.web.schemas import ERRORS, json_response

router = Router(tags=["session"])

_attempts = RateLimit(
    settings.SIGN_IN_RATE,
    settings.SIGN_IN_BURST,
    "Too many passwords have come from your address. Wait a little.",
    name="passwords",
)


@router.get("/session", response={200: schemas.Session, **ERRORS})
@decorate_view(ensure_csrf_cookie)
def who_am_i(request: HttpRequest) -> HttpResponse:
    """Also sets the `csrftoken` cookie, signed in or not."""
    return _session(user_of(request))


@router.post("/session", auth=None, response={200: schemas.Session, **ERRORS})
def sign_in(request: HttpRequest, sent: schemas.Credentials) -> HttpResponse:
    require_csrf_token(request)
    user = _authenticated(request, User.normalize_username(sent.username), sent.password)
    if user is None:
        return error(401, "The name or the password is wrong.")
    auth.login(request, user)
    return _session(user)


@router.delete("/session", response={204: None, **ERRORS})
def sign_out(request: HttpRequest) -> HttpResponse:
    auth.logout(request)
    return HttpResponse(status=204)


@router.put("/session/password", response={204: None, **ERRORS})
def change_password(request: HttpRequest, sent: schemas.NewPassword) -> HttpResponse:
    """Your other sessions, and your sign-in links, end."""
    user = user_of(request)
    if _authenticated(request, user.username, sent.old) is None:
        return error(422, "The present password is wrong.")
    user.password = stored_password(sent.new)
    user.save(update_fields=["password"])
    if request.user == user:
        auth.update_session_auth_hash(request, user)
    return HttpResponse(status=204)


@router.put("/session/language", response={204: None, **ERRORS})
def choose_language(request: HttpRequest, sent: schemas.LanguageChoice) -> HttpResponse:
    """Of your console, and of the headings in your exports. Null leaves it to the browser."""
    if sent.language is not None and sent.language not in LANGUAGES:
        return error(422, f"language: Choose one of {', '.join(LANGUAGES)}.")
    user = user_of(request)
    user.language = sent.language or ""
    user.save(update_fields=["language"])
    return HttpResponse(status=204)


def _authenticated(request: HttpRequest, name: str, password: str) -> User | None:
    _attempts.spend(address_of(request))
    user = auth.authenticate(request, username=name, password=password)
    return user if isinstance(user, User) else None


def shown_trial(trial: Trial) -> dict[str, object]:
    return {
        "id": trial.network,
        "number": trial.pk,
        "name": trial.name,
        "beside": trial.beside,
        "user": trial.user,
    }


def _session(user: User) -> HttpResponse:
    networks = [{"id": network, "name": name_of(network)} for network in environment.networks()]
    trials = list(open_trials())
    served = (*environment.networks(), *(trial.network for trial in trials))
    stations = {network: user.stations_in(network) for network in served}
    return json_response(
        {
            "user": user.username,
            "role": user.role,
            "stations": stations,
            "language": user.language or None,
            "demo": user.is_demo,
            "networks": networks,
            "trials": list(map(shown_trial, trials)),
        }
    )
