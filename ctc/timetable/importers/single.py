"""One train that a program sends by itself. Its places and times are read as a timetable's are."""

from collections.abc import Iterable, Iterator
from typing import NamedTuple

from msgspec.structs import replace

from ctc.timetable.importers import cells
from ctc.timetable.importers.drafts import DraftCall, DraftTrain, TimetableDraft
from ctc.timetable.importers.matching import match
from ctc.timetable.importers.places import PlaceIndex
from ctc.timetable.importers.spelling import quoted
from ctc.timetable.model import Train
from interlocking.phrases import Phrase, as_phrase, tr
from stations.errors import BadInput
from stations.network import Network


class WrittenCall(NamedTuple):
    station: str
    arrival: str | None
    departure: str | None
    track: str | None


def single_train(network: Network, stock: Train, calls: Iterable[WrittenCall]) -> tuple[Train, list[Phrase]]:
    """A train with its warnings, or BadInput. `stock` has all but the calls."""
    # Its next working is not in this draft, and the service looks for that on the day.
    draft = TimetableDraft("", "csv", [DraftTrain(replace(stock, continues=None), list(_timed_calls(calls)))])
    timetable, report = match(PlaceIndex(network), draft)
    unknown = [
        tr("The network has no place {place}. Did you mean {nearest}?", quoted(place.name), place.suggestion)
        if place.suggestion
        else tr("The network has no place {place}.", quoted(place.name))
        for place in report.unmatched_places
    ]
    return replace(timetable.trains[0], continues=stock.continues), [*unknown, *report.warnings_phrase]


def _timed_calls(calls: Iterable[WrittenCall]) -> Iterator[DraftCall]:
    last = 0
    for index, call in enumerate(calls):
        try:
            times = [cells.time_of_day(text, "clock") for text in (call.arrival, call.departure) if text]
            if not times:
                raise ValueError(tr("give an arrival, a departure or both"))
            arrival = cells.after(last, times[0])
            last = cells.after(arrival, times[-1])
        except ValueError as error:
            raise BadInput(
                tr("{call}, at {station}: {why}", f"calls[{index}]", quoted(call.station), as_phrase(error))
            ) from None
        yield DraftCall(call.station, arrival, last, call.track or "")
