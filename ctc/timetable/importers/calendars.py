"""Comparing calendars, and putting them into words."""

from datetime import date, timedelta
from itertools import groupby

from ctc.timetable.model import Calendar
from interlocking.phrases import Phrase, joined, tr

_DAYS = (tr("Mon"), tr("Tue"), tr("Wed"), tr("Thu"), tr("Fri"), tr("Sat"), tr("Sun"))


def share_a_day(one: Calendar, other: Calendar) -> bool:
    if any(one.includes(day) and other.includes(day) for day in (*one.added, *other.added)):
        return True
    weekdays = set(one.days) & set(other.days)
    removed = {*one.removed, *other.removed}
    first = max(one.first or date.min, other.first or date.min)
    span = (min(one.last or date.max, other.last or date.max) - first).days
    days = (first + timedelta(step) for step in range(span + 1))
    return bool(weekdays) and any(day.isoweekday() in weekdays and day not in removed for day in days)


def in_words(calendar: Calendar) -> Phrase:
    """Such as `Mon–Fri, 2026-01-05 to 2026-06-26, 3 exceptions`."""
    if not calendar.days:
        dates = calendar.added
        return (
            tr("{count} dates, {first} to {last}", len(dates), dates[0], dates[-1])
            if len(dates) > 1
            else joined(map(str, dates))
        )
    parts: list[Phrase] = []
    for _, group in groupby(enumerate(calendar.days), lambda pair: pair[1] - pair[0]):
        names = [_DAYS[day - 1] for _, day in group]
        parts += [joined((names[0], names[-1]), "–")] if len(names) > 2 else names
    if len(calendar.days) == len(_DAYS):
        parts = [tr("daily")]
    if calendar.first:
        parts.append(tr("{first} to {last}", calendar.first, calendar.last))
    if exceptions := len(calendar.added) + len(calendar.removed):
        parts.append(tr("{count} exceptions", exceptions) if exceptions > 1 else tr("1 exception"))
    return joined(parts)
