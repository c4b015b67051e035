from datetime import UTC, date, datetime

import msgspec
import pytest

from ctc.timetable.itinerary import itineraries
from ctc.timetable.model import HOUR, Calendar, Call, Timetable, Train, moment
from tests.traffic.areas import line

ZONE = "Europe/Belgrade"
SPRING, AUTUMN = date(2026, 3, 29), date(2026, 10, 25)


def utc(time):
    return datetime.fromtimestamp(time, UTC).strftime("%d %H:%M")


@pytest.mark.parametrize(
    ("day", "hours", "expected"),
    [
        (date(2026, 1, 10), 24.5, "10 23:30"),
        (SPRING, 1.5, "29 00:30"),
        (SPRING, 2.5, "29 01:00"),
        (SPRING, 8, "29 06:00"),
        (date(2026, 3, 28), 29, "29 03:00"),
        (AUTUMN, 1.5, "24 23:30"),
        (AUTUMN, 2.5, "25 00:30"),
        (AUTUMN, 8, "25 07:00"),
        (date(2026, 10, 24), 29, "25 04:00"),
    ],
)
def test_a_table_s_times_are_those_on_the_clock(day, hours, expected):
    assert utc(moment(day, hours * HOUR, ZONE)) == expected


@pytest.mark.parametrize(
    ("day", "hours", "expected"),
    [(SPRING, 1.5, "28 23:30"), (SPRING, 8, "29 06:00"), (AUTUMN, 1.5, "25 00:30"), (AUTUMN, 8, "25 07:00")],
)
def test_a_feed_s_times_count_from_twelve_hours_before_noon(day, hours, expected):
    assert utc(Train("1", (), elapsed=True).moment(day, hours * HOUR, ZONE)) == expected


@pytest.mark.parametrize("day", [SPRING, AUTUMN])
@pytest.mark.parametrize("elapsed", [False, True])
@pytest.mark.parametrize("leaves", [1.75, 2.5])
def test_a_train_s_running_times_are_kept_while_the_clocks_change(day, elapsed, leaves):
    start = leaves * HOUR
    calls = (Call("A", None, start), Call("B", start + 2400, start + 2700), Call("C", start + 4800))
    (visit,) = itineraries(line(), Train("1", calls, elapsed=elapsed))
    times = [time for p in visit.on(day, ZONE).waypoints for time in (p.arrival, p.departure) if time]
    assert len(times) == 6
    assert [times[at] - times[0] for at in (3, 4, 5)] == [2400, 2700, 4800]
    assert elapsed or times[0] == moment(day, start, ZONE)


def test_a_calendar_s_exceptions_outrank_its_weekdays_and_it_survives_storage():
    january = [date(2026, 1, day) for day in range(1, 20)]
    calendar = Calendar((1, 2), january[4], january[12], added=(january[0],), removed=(january[5],))
    stored = msgspec.json.encode(Timetable((Train("1", (Call("A", None, 60),), calendar=calendar),)))
    timetable = msgspec.json.decode(stored, type=Timetable)
    assert [day.day for day in january if timetable.runs_on(day)] == [1, 5, 12, 13]
