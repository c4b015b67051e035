"""The few addresses outside the API."""

from pathlib import Path

from django.conf import settings
from django.contrib import auth
from django.http import HttpRequest, HttpResponse, HttpResponseRedirect, JsonResponse

from ctc.accounts.users import user_of_link
from ctc.common import database, environment
from ctc.engine.rpc import client
from ctc.engine.rpc.protocol import Get
from ctc.web.errors import error
from ctc.web.language import in_language, language_of
from ctc.web.middleware import read_only
from interlocking.phrases import tr

CONSOLE = Path(__file__).parent.parent / "console"


@read_only
def console(request: HttpRequest) -> HttpResponse:
    try:
        return HttpResponse(in_language((CONSOLE / "index.html").read_text("utf-8"), language_of(request)))
    except FileNotFoundError:
        return error(503, tr("The console is not built: run `npm run build` in frontend/."))


@read_only
def health(request: HttpRequest) -> HttpResponse:
    database.check()
    database.return_to_pool()
    try:
        for network in environment.networks():
            if client.ask(network, Get("standstill"), timeout=2)["standstill"]:
                return error(503, tr("No two channels agree."))
    except client.EngineAway:
        return error(503, tr("The engine does not answer."))
    return JsonResponse({"status": "ok"})


@read_only
def sign_in_by_link(request: HttpRequest, code: str) -> HttpResponse:
    user = user_of_link(code)
    if user is None:
        return error(401, tr("This link is not valid, or no longer. `ctc token USER` prints a new one."))
    auth.login(request, user, backend=settings.AUTHENTICATION_BACKENDS[-1])
    return HttpResponseRedirect("/")
