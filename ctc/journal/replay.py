"""What the replay draws: a past moment whole, and the entries that follow it."""

from itertools import islice
from typing import Annotated, TypedDict

from msgspec import Meta

from ctc.engine.recording.train_log import TrainTag
from ctc.journal import history
from ctc.journal.events import DetailedEvent, detailed_event
from ctc.journal.index import Index, members, span
from ctc.journal.models import Entry
from interlocking.views import View

RECENT = 30  # entries that come with a moment
STEPS = 400  # to a page


class ReplayFrame(TypedDict):
    """A past moment, with the latest `events` before it, newest first. `start` and `end` bound its era."""

    seq: int
    time: float
    entry_time: Annotated[float, Meta(description="Earlier than `time` where that lies between two entries.")]
    era: Annotated[int, Meta(description="The first entry of the layout that was in force.")]
    start: float
    end: float
    elements: dict[str, View]
    trains: dict[str, TrainTag]
    events: list[DetailedEvent]


class ReplayStep(TypedDict):
    event: DetailedEvent
    changes: dict[str, View]
    trains: dict[str, TrainTag | None]


class ReplaySteps(TypedDict):
    """They stop where the layout changes; `next_era` then says where to go on."""

    steps: list[ReplayStep]
    next_era: int | None


def neighbour(index: Index, seq: int, station: str | None, *, later: bool) -> int:
    """The next entry about that station, or the one before the last that is shown; else this one."""
    about = _about(index, station)
    found = (
        members(about & span(seq + 1, index.head))
        if later
        else islice(members(about & span(1, seq), newest_first=True), 1, None)
    )
    return next(found, seq)


def frame(index: Index, seq: int, station: str | None) -> ReplayFrame | None:
    network = index.network
    moment = history.moment_at(network, seq)
    if moment is None:
        return None
    era = history.era_at(network, seq)
    recent = index.latest(_about(index, station), seq + 1, RECENT)
    return {
        "seq": seq,
        "time": moment.time,
        "entry_time": moment.time,
        "era": era.first,
        "start": history.time_of(network, era.first) or moment.time,
        "end": history.time_of(network, era.last) or moment.time,
        "elements": moment.elements,
        "trains": moment.trains,
        "events": [detailed_event(entry) for entry in recent],
    }


def steps_after(network: str, seq: int) -> ReplaySteps:
    history.refuse_archived(network, seq + 1)
    era = history.era_at(network, max(seq, history.first_seq(network)))
    entries = Entry.objects.filter(network=network, seq__gt=seq, seq__lte=era.last).order_by("seq")[:STEPS]
    steps: list[ReplayStep] = [
        {
            "event": detailed_event(entry),
            "changes": entry.content["changes"],
            "trains": entry.content.get("tags", {}),
        }
        for entry in entries
    ]
    goes_on = not steps and history.era_at(network, era.last + 1).first > era.last
    return {"steps": steps, "next_era": era.last + 1 if goes_on else None}


def _about(index: Index, station: str | None) -> int:
    return index.without_axles() & (index.about("station", station) if station else index.everything())
