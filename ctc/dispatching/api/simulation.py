"""The clock and the instructor's panel of a simulated network."""

from django.http import HttpRequest, HttpResponse
from ninja import Router

from ctc.accounts.access import allow_whole_area, user_of
from ctc.dispatching.api.commands import RECEIPTS, pass_on
from ctc.engine.rpc import client
from ctc.engine.rpc.protocol import GetClock, SetClock, Submit
from ctc.simulation.railway import Instruction
from ctc.web import schemas
from ctc.web.schemas import ERRORS, json_response

router = Router(tags=["simulation"])


@router.get("/networks/{network}/clock", response={200: schemas.Clock, **ERRORS})
def clock(request: HttpRequest, network: str) -> HttpResponse:
    return json_response(client.ask_for_json(network, GetClock()))


@router.post(
    "/networks/{network}/clock",
    auth=allow_whole_area(),
    response={200: schemas.Clock, 409: schemas.Refused, **ERRORS},
)
def set_clock(request: HttpRequest, network: str, sent: schemas.ClockSent) -> HttpResponse:
    """What is left out stays as it is. A network with real equipment keeps to real time."""
    return pass_on(request, network, SetClock(user_of(request).username, sent.speed, sent.paused))


@router.post("/networks/{network}/instructions", auth=allow_whole_area(), response=RECEIPTS)
def instruct(request: HttpRequest, network: str, sent: schemas.InstructionSent) -> HttpResponse:
    """A fault, a repair or a train, as a script's line."""
    instruction = Instruction(sent.instruction, user_of(request).username)
    return pass_on(request, network, Submit(instruction, sent.key or ""))
