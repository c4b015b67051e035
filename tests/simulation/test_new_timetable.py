"""A timetable that is put in force while trains run."""

from datetime import date

from ctc.control.area import NewTimetable
from ctc.simulation.day import switch_ars_on
from ctc.simulation.railway import Railway
from ctc.timetable.model import HOUR, moment
from tests.states import restarted
from tests.traffic.areas import line, read

OLD = "1,A,,6:00\n1,C,6:15,\n2,C,,7:00\n2,A,7:15,\n"
NEW = "1,A,,6:30\n1,B,6:40,\n3,C,,7:00\n3,Westtown,7:25,\n4,C,,5:00\n4,B,5:10,\n"


def at(hours):
    return moment(date(2026, 3, 2), hours * HOUR, line().timezone)


def under_way():
    railway = Railway(line(), read(OLD)[0], start=at(5.5))
    switch_ars_on(railway)
    railway.advance(at(6.05))
    assert list(railway.world.trains) == ["1"]
    return railway


def test_a_running_train_goes_on_as_it_would_have_and_the_rest_follow_the_new_timetable():
    changed, unchanged = under_way(), under_way()
    changed.submit(NewTimetable(read(NEW)[0], "planner", "new.csv"))
    for minutes in range(4, 20):
        for railway in (changed, unchanged):
            railway.advance(at(6 + minutes / 60))
        assert changed.elements() == unchanged.elements()
    changed.advance(at(8))
    arrived = [
        (journey.number, journey.itinerary.train.destination)
        for journey in changed.service.journeys.values()
        if journey.arrived
    ]
    assert arrived == [("1", "Užice"), ("3", "Westtown")]
    assert changed.world.violations == []


def test_it_is_still_in_force_in_a_restored_railway():
    railway = under_way()
    railway.submit(NewTimetable(read(NEW)[0], "planner", "new.csv"))
    restored = restarted(railway)
    restored.advance(at(24 + 5.05))
    assert list(restored.world.trains) == ["4"]
