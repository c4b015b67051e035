"""Commands, in the vocabulary that the console, scripts and the journal share."""

import logging
import time

from django.conf import settings
from django.http import HttpRequest, HttpResponse
from ninja import Router

from ctc.accounts.access import allow, user_of
from ctc.accounts.models import User
from ctc.accounts.roles import OPERATORS, Role
from ctc.engine.rpc import client
from ctc.engine.rpc.protocol import CheckCommand, Request, Rights, SendCommand
from ctc.monitoring import tally
from ctc.web import schemas
from ctc.web.rates import RateLimit
from ctc.web.schemas import ERRORS, json_response

log = logging.getLogger(__name__)

router = Router(tags=["commands"], auth=allow(*OPERATORS))

RECEIPTS = {200: schemas.Accepted, 409: schemas.Refused, **ERRORS}
OUTCOMES = {200: "accepted", 202: "to-confirm", 409: "refused"}

_inputs = RateLimit(settings.COMMAND_RATE, settings.COMMAND_BURST, name="inputs")
# Apart, so that a console's previews never use up its commands.
_checks = RateLimit(settings.COMMAND_RATE, settings.COMMAND_BURST, name="checks")


@router.post("/networks/{network}/commands", response={202: schemas.ToConfirm, **RECEIPTS})
def send_command(request: HttpRequest, network: str, sent: schemas.CommandSent) -> HttpResponse:
    """Answered once it is in the journal. A registered command is first answered with a confirmation."""
    user = user_of(request)
    proof = (sent.confirmation or "", sent.reason or "")
    command = SendCommand(sent.command, user.username, sent.key or "", *proof, _rights(user, network))
    arrived = time.monotonic()
    try:
        response = pass_on(request, network, command)
    except client.EngineAway:
        _note(network, command, "unanswered")
        raise
    tally.observe("command", network, time.monotonic() - arrived)
    _note(network, command, OUTCOMES[response.status_code])
    return response


@router.post("/networks/{network}/commands/check", response={200: schemas.Verdict, **ERRORS})
def check_command(request: HttpRequest, network: str, sent: schemas.CommandLine) -> HttpResponse:
    """What the command would meet now. Nothing is done, and nothing recorded."""
    user = user_of(request)
    _checks.spend(user.username)
    check = CheckCommand(sent.command, user.username, _rights(user, network))
    return json_response(client.ask_for_json(network, check))


def _note(network: str, command: SendCommand, outcome: str) -> None:
    tally.count("commands", network, outcome)
    fields = {"event": "command", "user": command.user, "command": command.text, "outcome": outcome}
    log.info("%s: a command", network, extra=fields)


def _rights(user: User, network: str) -> Rights:
    return Rights(user.stations_in(network), supervisor=user.role == Role.SUPERVISOR)


def pass_on(
    request: HttpRequest, network: str, wish: Request, besides: dict[str, object] | None = None
) -> HttpResponse:
    """Gives the engine something that goes in the journal, and its answer the status that fits."""
    _inputs.spend(user_of(request).username)
    answer = client.ask(network, wish) | (besides or {})
    return json_response(
        answer, 202 if "confirmation" in answer else 200 if answer.get("accepted", True) else 409
    )
