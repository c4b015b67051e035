"""A GTFS block: the trips that one vehicle works, which may differ from day to day."""

from collections import defaultdict
from collections.abc import Iterator
from functools import cache

from msgspec.structs import replace

from ctc.timetable.importers.calendars import DateSet, calendar_of, dates_of
from ctc.timetable.importers.drafts import DraftTrain
from ctc.timetable.model import Calendar
from interlocking.phrases import Phrase, tr

# When a trip starts and on which days it runs, with its train if it has one here.
BlockTrip = tuple[int, Calendar, DraftTrain | None]


class BlockLinker:
    def __init__(self, warnings: list[Phrase]) -> None:
        self._warnings = warnings
        self._dates, self._calendar = cache(dates_of), cache(calendar_of)

    def linked(self, block: list[BlockTrip]) -> Iterator[DraftTrain]:
        """Each train, once for every train that its vehicle goes on to on some day."""
        ordered = sorted(block, key=lambda trip: trip[0])
        trips = [(self._dates(calendar), draft) for _, calendar, draft in ordered]
        for index, (dates, draft) in enumerate(trips):
            if draft is None:
                continue
            by_next: dict[str | None, DateSet] = defaultdict(DateSet)
            for their_dates, following in trips[index + 1 :]:
                if shared := dates & their_dates:
                    by_next[self._continues(draft, following)] |= shared
                    if not (dates := dates ^ shared):
                        break
            if dates or not by_next:
                by_next[None] |= dates
            for number, days in by_next.items():
                calendar = self._calendar(days) if len(by_next) > 1 else draft.train.calendar
                yield replace(draft, train=replace(draft.train, continues=number, calendar=calendar))

    def _continues(self, draft: DraftTrain, following: DraftTrain | None) -> str | None:
        if following is None:
            return None
        end, start = draft.calls[-1], following.calls[0]
        if (start.departure or 0) < (end.arrival or 0):
            warning = tr(
                "Trains {train} and {next} share a block but overlap, so each has stock of its own.",
                draft.train.number,
                following.train.number,
            )
            self._warnings.append(warning)
            return None
        return following.train.number if (end.place or end.name) == (start.place or start.name) else None
