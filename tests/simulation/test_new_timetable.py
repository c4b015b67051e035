"""A timetable that is put in force while trains run."""

import re
from datetime import date

import pytest

from ctc.control.area import NewTimetable
from ctc.simulation.day import switch_ars_on
from ctc.simulation.railway import Railway
from ctc.timetable.model import HOUR, Timetable, moment
from ctc.traffic.advice.decisions import Decide
from ctc.traffic.advice.measures import GoFirst, Hold, SwitchArs, UseTrack
from ctc.traffic.regulation import Leg
from tests.amending import EAST, Planned
from tests.days import MONDAY, train
from tests.servers import VALLEY
from tests.simulation.test_rebuilding import rebuilding_of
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


KEY = f"1 {MONDAY}"
SHORT = train("1", "BET 6:15, GAM 6:21-6:22, Easttown 6:28")
WEST = train("2", "Easttown 6:00, GAM 6:07-6:08, BET 6:14-6:15, ALF 6:21")


def decide(day, *measures):
    assert day.railway.submit(Decide("anna", "As decided", measures, own=True)).obstacles == []


def upload(day, *trains):
    """Gives the warnings."""
    notices = day.railway.submit(NewTimetable(Timetable(trains), "petra", "")).notices
    return [notice.message for notice in notices if notice.kind == "warning"]


def in_force(day):
    return [measure for each in day.railway.service.decisions.in_force() for measure in each.measures]


def activate(day, source):
    rebuilding = rebuilding_of(day.railway, source)
    assert rebuilding.obstacles(day.railway) == []
    day.railway = restarted(rebuilt := rebuilding.carried_over(day.railway))
    return list(map(str, rebuilt.service.take_notices()))


@pytest.mark.parametrize("by_amendment", [False, True])
def test_a_hold_and_a_track_stay_at_their_stations(by_amendment):
    day = Planned("5:00", EAST)
    decide(day, Hold(KEY, 1, day.at("6:40")))
    decide(day, UseTrack(KEY, 2, "GAM.2"))
    if by_amendment:
        assert day.plan("1", "BET 6:15, GAM 6:21-6:22, Easttown 6:28") is None
    else:
        assert upload(day, SHORT) == []
    day.until("7:00")
    assert day.times("1", "actual_departure")[0] == pytest.approx(day.at("6:40"), abs=30)
    assert day.times("1", "track")[1] == "GAM.2"


@pytest.mark.parametrize(
    ("measure", "new", "why"),
    [
        (Hold(KEY, 0, 2e9), [SHORT], "Train 1 no longer runs through there."),
        (Hold(KEY, 1, 2e9), [train("1", "ALF 6:08, BET 6:14")], "Train 1 now ends there."),
        (Hold(KEY, 1, 2e9), [WEST], "Train 1 no longer runs."),
        (UseTrack(KEY, 0, "ALF.2"), [SHORT], "Train 1 no longer runs through there."),
        (
            GoFirst(Leg(KEY, 0), Leg(f"2 {MONDAY}", 1)),
            [train("1", "ALF 8:08, BET 8:14"), WEST],
            "The trains are no longer booked to meet there.",
        ),
    ],
)
def test_a_decision_that_no_longer_fits_is_withdrawn_with_a_notice(measure, new, why):
    day = Planned("5:00", EAST, WEST)
    decide(day, measure)
    assert (upload(day, EAST, WEST), in_force(day)) == ([], [measure])
    foreseen = day.railway.preview(Timetable(tuple(new)))()
    assert (list(map(str, foreseen)), in_force(day)) == ([f"Withdrawn: As decided. {why}"], [measure])
    assert (upload(day, *new), in_force(day)) == ([f"Withdrawn: As decided. {why}"], [])
    assert day.railway.service.route_setter.plan.holds == {}


def test_a_delay_and_manual_route_setting_are_kept_even_once_the_booked_time_is_past():
    day = Planned("5:00", EAST)
    day.railway.service.delay("1", 7200, day.railway.now)
    decide(day, SwitchArs(KEY, on=False))
    day.until("7:00")
    assert upload(day, EAST) == []
    assert (day.run("1")["delay"], day.run("1")["ars"]) == (7200, False)
    assert upload(day, train("1", "Westtown 6:10, ALF 6:17-6:18, BET 6:24")) == []
    assert (day.times("1", "forecast_arrival")[0], day.run("1")["ars"]) == (day.at("8:17"), False)
    assert upload(day, WEST) == ["Train 1 no longer runs, so its delay or manual route setting is withdrawn."]


def test_a_new_version_keeps_what_was_decided_or_says_that_it_cannot():
    day = Planned("5:00", EAST, WEST, train("3", "ALF 7:00, BET 7:07"))
    hold = Hold(KEY, 1, day.at("6:40"))
    decide(day, hold)
    decide(day, UseTrack(KEY, 1, "BET.2"))
    decide(day, SwitchArs(KEY, on=False))
    assert (day.delay("2", 300), day.cancel("3"), day.plan("4", "BET 8:00, ALF 8:07")) == (None,) * 3
    source = VALLEY.read_text().replace("ALF-BET", "AB")
    renumbered = re.sub(r"(?<![\w.])2\b(?!\.)", "3", source)
    assert activate(day, renumbered) == ["Withdrawn: As decided. Train 1 can no longer use that track."]
    assert (in_force(day), day.run("1")["ars"], day.run("2")["delay"]) == ([hold], False, 300)
    assert [day.run(number)["state"] for number in "34"] == ["cancelled", "due"]


def test_going_back_to_an_earlier_version_brings_its_trains_back():
    day = Planned("5:00", train("5", "BET 6:00, GAM 6:07"), train("6", "GAM 7:00, BET 7:07"))
    assert (day.cancel("6"), day.plan("7", "BET 8:00, GAM 8:07")) == (None, None)
    source = VALLEY.read_text()
    assert activate(day, source.replace("GAM", "GMM")) == ["Amendments that have no way are withdrawn: 7."]
    assert day.runs.page(None, 0, 9)["trains"] == []
    assert activate(day, source) == []
    switch_ars_on(day.railway)
    day.until("9:00")
    assert [day.run(number)["state"] for number in "567"] == ["finished", "cancelled", "finished"]


def test_a_train_that_turns_back_is_held_on_the_same_leg_and_an_instructor_s_train_stays():
    day = Planned("5:00", train("1", "ALF 6:00, BET 6:07, GAM 6:14-6:20, BET 6:27, ALF 6:34"))
    day.railway.service.add_train(train("9", "ALF 9:00, BET 9:07"), day.railway.now)
    hold = Hold(KEY, 3, day.at("7:10"))
    decide(day, hold)
    later = train("1", "ALF 6:20, BET 6:27, GAM 6:34-6:40, BET 6:47, ALF 6:54")
    assert (upload(day, later), in_force(day)) == (["Amended trains keep their own plans: 9."], [hold])
