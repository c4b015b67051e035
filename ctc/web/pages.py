"""The few addresses outside the API."""

import re
from pathlib import Path

from django.conf import settings
from django.contrib import auth
from django.http import HttpRequest, HttpResponse, HttpResponseRedirect, JsonResponse

from ctc.accounts import links
from ctc.accounts.models import User
from ctc.common import database, environment
from ctc.engine.rpc import client
from ctc.engine.rpc.protocol import Get
from ctc.web.errors import HEADERS, error
from ctc.web.language import in_language, language_of
from ctc.web.middleware import read_only
from interlocking.phrases import tr

CONSOLE = Path(__file__).parent.parent / "console"
# The programs that fetch a link to draw its preview in a chat.
PREVIEWERS = re.compile(r"[Bb]ot\b|Preview|facebookexternalhit|WhatsApp")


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
    """Leads to the console. A dead link gets the sign-in form, unless its user is signed in already."""
    if not _is_speculative(request) and (user := links.redeem(code)):
        auth.login(request, user, backend=settings.AUTHENTICATION_BACKENDS[-1])
    elif _is_speculative(request) or not (
        isinstance(request.user, User) and links.was_made_for(code, request.user)
    ):
        return HttpResponse(console(request).content, status=401, headers=HEADERS[401])
    return HttpResponseRedirect("/")


def _is_speculative(request: HttpRequest) -> bool:
    """Whether it is a prefetch or a preview. A browser drops a failed prefetch, and asks again."""
    purposes = {"Sec-Purpose", "Purpose", "X-Purpose", "X-Moz"}
    return (
        request.method == "HEAD"
        or any(header in request.headers for header in purposes)
        or bool(PREVIEWERS.search(request.headers.get("User-Agent", "")))
    )
