"""The replay: the railway at a past moment, and the entries that followed."""

from django.http import HttpRequest
from ninja import Query, Router

from ctc.accounts.access import allow
from ctc.accounts.roles import OPERATORS
from ctc.journal import history, replay
from ctc.journal.index import Index
from ctc.journal.schemas import ReplayQuery, read_time
from ctc.web.errors import or_404
from ctc.web.responses import Json, compressed
from ctc.web.schemas import Seq
from interlocking.phrases import tr

router = Router(tags=["journal"], auth=allow(*OPERATORS))

JUST_BEFORE = 300  # seconds; a run-up or a slider's end that reaches into the archives stops at their edge


@router.get("/networks/{network}/replay")
@compressed
def moment(request: HttpRequest, network: str, jump: Query[ReplayQuery]) -> Json[replay.ReplayFrame]:
    """The elements and trains at a past moment. `GET layout?at=ERA` gives the layout that they belong to."""
    index = Index(network)
    seq = jump.seq or index.head
    time = read_time(network, "time", jump.time)
    if time is None and jump.ago and (then := history.time_of(network, seq)):
        time = then - jump.ago
    if time is not None and (note := history.archived_note(network, time)):
        begins = note["archived"]["time"]
        time = begins if jump.ago or begins - time < JUST_BEFORE else time
    if time is not None:
        seq = history.seq_at(network, time, near=seq) or 1
    elif jump.step and seq <= index.head:
        seq = replay.neighbour(index, seq, jump.station, later=jump.step == "next")
    frame = or_404(replay.frame(index, seq, jump.station), tr("The journal has no such entry."))
    if time is not None:
        frame["time"] = min(max(time, frame["time"]), frame["end"])
    return Json(frame)


@router.get("/networks/{network}/replay/steps")
@compressed
def steps(request: HttpRequest, network: str, after: Query[Seq]) -> Json[replay.ReplaySteps]:
    """The next entries, each with the elements and trains that it changed."""
    return Json(replay.steps_after(network, after))
