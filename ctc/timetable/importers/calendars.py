"""Comparing and shifting calendars, and putting them into words."""

from datetime import date, timedelta
from itertools import groupby
from typing import Final

from msgspec.structs import replace

from ctc.timetable.model import DAY, Calendar, Train
from interlocking.phrases import Phrase, joined, tr

_DAYS = (tr("Mon"), tr("Tue"), tr("Wed"), tr("Thu"), tr("Fri"), tr("Sat"), tr("Sun"))

_FIRST: Final = date(1970, 1, 1)
_LAST: Final = date(2099, 12, 31)  # feeds write 99991231 for "until further notice"

DateSet = int  # a bit for each day from _FIRST to _LAST


def dates_of(calendar: Calendar) -> DateSet:
    def bits(days: tuple[date, ...]) -> set[int]:
        return {(day - _FIRST).days for day in days if _FIRST <= day <= _LAST}

    first, last = max(calendar.first or _FIRST, _FIRST), min(calendar.last or _LAST, _LAST)
    start, end = (first - _FIRST).days, (last - _FIRST).days + 1
    regular = {bit for day in calendar.days for bit in range(start + (day - first.isoweekday()) % 7, end, 7)}
    return sum(1 << bit for bit in regular - bits(calendar.removed) | bits(calendar.added))


def calendar_of(dates: DateSet) -> Calendar:
    """A calendar of those dates, with the weekdays that leave the fewest exceptions."""
    running = {_FIRST + timedelta(bit) for bit, digit in enumerate(f"{dates:b}"[::-1]) if digit == "1"}
    first, last = min(running), max(running)
    span = [first + timedelta(step) for step in range((last - first).days + 1)]
    weeks = (span[step::7] for step in range(7))
    usual = [days for days in weeks if 2 * len(running.intersection(days)) > len(days)]
    regular = {day for days in usual for day in days}
    weekdays = tuple(sorted(days[0].isoweekday() for days in usual))
    return Calendar(weekdays, first, last, tuple(sorted(running - regular)), tuple(sorted(regular - running)))


def running_period(calendar: Calendar) -> tuple[date, date]:
    """The first and last dates of a feed's calendar."""
    ends = (calendar.first or _FIRST, calendar.last or _LAST) if calendar.days else ()
    return min((*ends, *calendar.added)), max((*ends, *calendar.added))


def shifted(calendar: Calendar, days: int) -> Calendar:
    def moved(day: date) -> date:
        return day + timedelta(days) if _FIRST <= day <= _LAST else day

    return Calendar(
        tuple(sorted((day + days - 1) % 7 + 1 for day in calendar.days)),
        calendar.first and moved(calendar.first),
        calendar.last and moved(calendar.last),
        tuple(map(moved, calendar.added)),
        tuple(map(moved, calendar.removed)),
    )


def a_day_earlier(train: Train) -> Train:
    """The same runs, each as a train of the service day before: Tuesday's 00:10 is Monday's 24:10."""

    def later(time: float | None) -> float | None:
        return None if time is None else time + DAY

    calls = (
        replace(call, arrival=later(call.arrival), departure=later(call.departure)) for call in train.calls
    )
    feed = train.feed and replace(
        train.feed, shift=train.feed.shift + DAY, days_early=train.feed.days_early + 1
    )
    return replace(train, calls=tuple(calls), calendar=shifted(train.calendar, -1), feed=feed)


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
