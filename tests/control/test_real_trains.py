"""Trains that the control area knows by detection and the describer alone.

WEST ══ ALF ══ automatic block ══ BET ══ one block, with the halts H1 and H2 ══ GAM ══ EAST
"""

import pytest

from ctc.control.area import NewTimetable
from ctc.control.suspension import Suspension
from ctc.engine.recording.train_log import TrainLog, TrainTimeWithdrawn
from ctc.timetable.model import Timetable
from ctc.traffic.amendments import CancelTrain
from ctc.traffic.forecast.prediction import forecast
from stations.reader import parse_network
from tests.control.layout import Layout
from tests.days import MONDAY, train
from tests.networks import ACCEPTANCE

pytestmark = pytest.mark.rule("O5", "O8")

LOCAL = train("101", "ALF 6:00, BET 6:06")
THROUGH = train("1", "Westtown 6:00, ALF 6:07-6:08, GAM 6:21-6:22, Easttown 6:28")
STOPPING = train("7", "BET 6:00, H1 6:02-6:03, H2 6:05-6:06, GAM 6:09")
TO_BET = "ALF.W2 ALF.B ALF-BET.B1 ALF-BET.B2 ALF-BET.B3"
INTO_BET = "BET.A BET.W1 BET.1"


def actual(view):
    return [(call["actual_arrival"], call["actual_departure"]) for call in view["calls"]]


def test_with_the_track_empty_a_train_is_awaited_and_gets_no_route_and_no_time():
    layout = Layout(LOCAL, THROUGH)
    layout.until("8:00")
    for number in ("101", "1"):
        view = layout.train(number)
        assert (view["state"], view["awaited"], view["waiting_for"]) == ("due", True, "It has not appeared.")
        assert set(actual(view)) == {(None, None)}
    assert (layout.routes(), layout.service.take_times(), layout.area.logic.area.trains) == ([], [], {})
    assert layout.service.situation(layout.area.now).journeys == {}
    layout.until("18:10")
    assert {each.waiting_for for each in layout.service.journeys.values() if each.date == MONDAY} == {
        "It did not appear."
    }


def test_a_model_that_covers_a_block_in_seconds_gets_its_routes_and_its_times():
    layout = Layout(LOCAL)
    model = layout.put("ALF.2", "101")
    layout.until("5:59")
    assert (layout.train("101")["state"], layout.routes()) == ("running", [])
    layout.until("6:00")
    model.run(f"{TO_BET} {INTO_BET}")
    start = layout.time("6:00")
    assert actual(layout.train("101")) == [(None, start), (start + 14, None)]
    assert [call["track"] for call in layout.train("101")["calls"]] == ["ALF.2", "BET.1"]
    assert not any(call["estimated"] for call in layout.train("101")["calls"])
    layout.until("6:10")
    assert (layout.train("101")["state"], layout.area.logic.view("BET.1")["trains"]) == ("finished", ["101"])


def test_a_train_from_outside_is_proposed_runs_through_and_leaves():
    layout = Layout(THROUGH)
    layout.until("6:01")
    vehicle = layout.put("WEST.B1")
    assert (layout.train("1")["proposed_at"], layout.routes()) == ("WEST.B1", [])
    layout.do("describe WEST.B1 1")
    assert (layout.train("1")["proposed_at"], layout.train("1")["awaited"]) == (None, False)
    vehicle.run("ALF.A ALF.W1 ALF.1")
    layout.until("6:07:30")
    assert layout.area.logic.view("ALF.So1")["aspect"] == "stop"
    layout.until("6:08")
    vehicle.run(f"{TO_BET} {INTO_BET} BET.W2 BET.B BET-GAM.B1 GAM.A GAM.W1 GAM.1")
    layout.until("6:22")
    vehicle.run("GAM.W2 GAM.B EAST.B1")
    vehicle.lift()
    view = layout.train("1")
    assert (view["state"], view["waiting_for"], view["delay"]) == ("finished", None, 0)
    timed = [call["station"] for call in view["calls"] if call["actual_arrival"] and call["actual_departure"]]
    assert timed == ["ALF", "BET", "GAM"]


def test_a_train_that_comes_unannounced_by_the_line_that_it_will_leave_by_is_coming_in():
    text = (ACCEPTANCE / "junction.yaml").read_text(encoding="utf-8")
    network = parse_network(text.replace("[4000]", "[4000], beyond: {Spur: 6000}"))
    layout = Layout(train("1", "Spur 6:00, JUN 6:06-6:07, Spur 6:14"), network=network)
    layout.put("BRANCH.B1", "1")
    assert layout.routes() == ["JUN.Gu JUN.Mo1"]


def test_two_models_cross():
    layout = Layout(
        train("1", "ALF 6:00, BET 6:06-6:07, GAM 6:13"), train("2", "GAM 6:00, BET 6:06-6:07, ALF 6:13")
    )
    east, west = layout.put("ALF.1", "1"), layout.put("GAM.1", "2")
    layout.until("6:00")
    east.run(f"{TO_BET} {INTO_BET}")
    west.run("GAM.W1 GAM.A BET-GAM.B1")
    layout.until("6:03")
    west.run("BET.B BET.W2 BET.2")
    layout.until("6:07")
    east.run("BET.W2 BET.B BET-GAM.B1 GAM.A GAM.W1 GAM.1")
    west.run("BET.W1 BET.A ALF-BET.B3 ALF-BET.B2 ALF-BET.B1 ALF.B ALF.W2 ALF.1")
    assert all(layout.train(number)["calls"][-1]["actual_arrival"] for number in "12")


def test_a_train_that_stops_out_of_course_or_is_sent_to_another_track_is_followed():
    layout = Layout(train("1", "ALF 6:00, BET 6:06-6:07 BET.1, GAM 6:13"))
    layout.do("ars BET off")
    model = layout.put("ALF.1", "1")
    layout.until("6:00")
    model.run(TO_BET)
    layout.until("6:30")
    assert layout.train("1")["delay"] == pytest.approx(24 * 60, abs=90)
    layout.do("route BET.Au BET.So2", "ars BET on")
    model.run("BET.A BET.W1 BET.2")
    layout.wait(30)
    model.run("BET.W2 BET.B BET-GAM.B1")
    assert layout.call("1", "BET")["track"] == "BET.2"


@pytest.mark.parametrize("start", ["0:30", "5:50", "6:03", "11:00"])
def test_a_number_is_bound_early_or_late_even_if_the_service_began_after_its_time(start):
    layout = Layout(LOCAL, start=start)
    layout.put("ALF.1", "101")
    view = layout.train("101")
    assert (view["state"], view["date"], len(view["calls"])) == ("running", MONDAY.isoformat(), 2)
    assert view["delay"] == max(0, layout.start_at - layout.time("6:00"))
    assert layout.routes() == (["ALF.So1 ALF-BET"] if view["delay"] else [])


def test_a_vehicle_that_was_described_before_the_timetable_came_is_bound():
    layout = Layout()
    layout.put("ALF.1", "101")
    layout.area.submit(NewTimetable(Timetable((LOCAL,)), "tt", "day.csv"))
    layout.until("6:00")
    assert (layout.train("101")["state"], layout.routes()) == ("running", ["ALF.So1 ALF-BET"])


def test_a_number_is_read_in_either_case():
    layout = Layout(train("IC 5", "ALF 6:00, BET 6:06"))
    layout.put("ALF.1", "ic 5")
    assert (layout.train("IC 5")["state"], layout.area.logic.view("ALF.1")["trains"]) == ("running", ["IC 5"])


def test_a_train_that_is_described_in_mid_run_has_no_times_behind_it():
    layout = Layout(THROUGH)
    layout.until("6:12")
    vehicle = layout.put("ALF-BET.B3", "1")
    assert layout.train("1")["delay"] == 0
    foreseen = forecast(layout.service.area, layout.service.situation(layout.area.now))
    assert 0 < foreseen.runs["1 2026-03-02"][1].arrival - layout.area.now < 180
    vehicle.run(INTO_BET)
    assert [bool(arrival) for arrival, _ in actual(layout.train("1"))][:2] == [False, True]


def test_stock_that_stays_on_its_track_is_not_tomorrows_train_and_is_routed_round():
    layout = Layout(LOCAL, train("103", "ALF 6:30, BET 6:36"))
    model = layout.put("ALF.1", "101")
    layout.until("6:00")
    model.run(f"{TO_BET} {INTO_BET}")
    second = layout.put("ALF.1", "103")
    layout.until("6:30")
    second.run(f"{TO_BET} BET.A BET.W1 BET.2")
    layout.until("30:10")
    assert (layout.train("101")["awaited"], layout.train("101")["proposed_at"]) == (True, None)


def test_a_turn_back_is_renumbered_and_routed():
    layout = Layout(train("1", "ALF 6:00, BET 6:06", continues="2"), train("2", "BET 6:15, ALF 6:21"))
    model = layout.put("ALF.1", "1")
    layout.until("6:00")
    model.run(f"{TO_BET} {INTO_BET}")
    layout.until("6:15")
    assert layout.area.logic.view("BET.1")["trains"] == ["2"]
    model.run("BET.W1 BET.A ALF-BET.B3 ALF-BET.B2 ALF-BET.B1 ALF.B ALF.W2 ALF.1")
    assert all(map(any, actual(layout.train("2"))))


def test_other_stock_may_work_a_train_that_was_to_be_formed():
    layout = Layout(train("1", "ALF 6:00, BET 6:06", continues="2"), train("2", "BET 6:15, GAM 6:21"))
    layout.until("6:10")
    layout.put("BET.2")
    assert layout.train("2")["proposed_at"] == "BET.2"
    layout.do("describe BET.2 2")
    layout.until("6:15")
    assert (layout.routes(), layout.train("1")["awaited"]) == (["BET.So2 BET-GAM"], True)


def test_a_wrong_number_is_put_right_and_its_train_is_due_again():
    layout = Layout(LOCAL, train("103", "ALF 6:30, BET 6:36"))
    layout.put("ALF.1", "103")
    layout.do("describe ALF.1 101")
    layout.until("6:05")
    assert [layout.train(number)["state"] for number in ("101", "103")] == ["running", "due"]


@pytest.mark.parametrize(("clock", "noticed"), [("5:50", 0), ("5:50", 300), ("6:01", 0), ("6:01", 300)])
def test_two_vehicles_whose_numbers_were_swapped_both_run(clock, noticed):
    layout = Layout(LOCAL, train("102", "BET 6:00, ALF 6:06"))
    layout.until(clock)
    layout.put("ALF.1", "102")
    layout.put("BET.2", "101")
    layout.wait(noticed)
    false = {each.journey.number for each in layout.service.take_times()}
    layout.do("describe ALF.1 101", "describe BET.2 102")
    for number in ("101", "102"):
        assert (layout.train(number)["state"], actual(layout.train(number))) == (
            "running",
            [(None, None)] * 2,
        )
    layout.until("6:10")
    assert false == (set() if clock == "5:50" else {"101", "102"})
    assert len(layout.routes()) == 1


def test_a_departure_under_a_wrong_number_is_corrected_by_the_true_one():
    layout = Layout(LOCAL, train("103", "ALF 6:30, BET 6:36"))
    model = layout.put("ALF.1", "103")
    layout.until("6:00")
    layout.do("route ALF.So1 ALF-BET")
    model.run(TO_BET)
    layout.do("describe ALF-BET.B3 101")
    model.run(INTO_BET)
    layout.until("6:25")
    second = layout.put("ALF.1", "103")
    assert actual(layout.train("103")) == [(None, None)] * 2
    layout.until("6:30")
    second.run("ALF.W2")
    assert layout.service.take_times()[-1][1:] == (0, "departure", layout.time("6:00"))
    assert layout.call("103", "ALF")["actual_departure"] == layout.time("6:30")


def test_a_train_that_never_came_is_proposed_as_far_as_it_should_have_got():
    layout = Layout(THROUGH)
    layout.until("6:10")
    layout.put("GAM.1")
    assert layout.train("1")["proposed_at"] is None
    layout.until("6:18")
    assert layout.train("1")["proposed_at"] == "GAM.1"


def test_an_unknown_vehicle_is_proposed_before_stabled_stock():
    layout = Layout(LOCAL, train("102", "BET 6:30, ALF 6:36"))
    model = layout.put("ALF.1", "101")
    layout.until("6:00")
    model.run(f"{TO_BET} {INTO_BET}")
    layout.until("6:20")
    assert layout.train("102")["proposed_at"] == "BET.1"
    layout.put("BET.2")
    assert layout.train("102")["proposed_at"] == "BET.2"


def test_a_number_is_proposed_only_where_one_train_is_likeliest():
    layout = Layout(LOCAL, train("103", "ALF 6:01, Westtown 6:08"), train("105", "BET 6:00 BET.2, GAM 6:06"))
    layout.until("5:58")
    for section in ("ALF.1", "BET.1", "BET.2", "GAM.1"):
        layout.put(section)
    assert {number: view["proposed_at"] for number, view in layout.service.trains().items()} == {
        "101": None,
        "103": None,
        "105": "BET.2",
    }


def test_a_train_that_has_lost_its_number_gets_no_route_until_it_is_described():
    layout = Layout(LOCAL)
    model = layout.put("ALF.1", "101")
    layout.until("6:00")
    model.run("ALF.W2 ALF.B ALF-BET.B1")
    model.lift()
    layout.do("reset ALF-BET.B1")
    layout.detect("ALF-BET.B1", "clear")
    assert layout.train("101")["waiting_for"] == "The describer has lost its number."
    model = layout.put("ALF-BET.B3")
    layout.until("6:20")
    assert (layout.train("101")["proposed_at"], len(layout.routes())) == ("ALF-BET.B3", 1)
    layout.do("describe ALF-BET.B3 101")
    model.run(INTO_BET)
    assert layout.call("101", "BET")["actual_arrival"]


def test_a_train_that_was_lifted_off_can_be_cancelled_and_is_given_up_at_last():
    layout = Layout(LOCAL, train("103", "GAM 6:00, BET 6:06"))
    for section, number in (("ALF.1", "101"), ("GAM.1", "103")):
        layout.put(section, number).lift()
    assert layout.area.submit(CancelTrain("tt", "101", MONDAY)).obstacles == []
    layout.until("6:55")
    assert {each.state for each in layout.service.journeys.values() if each.date == MONDAY} == {"finished"}


def test_a_train_that_never_comes_holds_up_no_other():
    layout = Layout(THROUGH, train("2", "ALF 6:05, Westtown 6:12"))
    layout.put("ALF.2", "2")
    layout.until("6:05")
    assert layout.routes() == ["ALF.Mo2 WEST"]


def stopping_train(seconds):
    layout = Layout(STOPPING)
    model = layout.put("BET.1", "7")
    layout.until("6:00")
    model.run("BET.W2 BET.B BET-GAM.B1")
    layout.wait(seconds)
    return layout, model


@pytest.mark.parametrize("seconds", [3, 240, 480, 1800])
def test_stops_at_halts_are_estimated_within_the_time_in_their_block(seconds):
    layout, model = stopping_train(seconds)
    assert actual(layout.train("7"))[1:] == [(None, None)] * 3
    model.run("GAM.A GAM.W1 GAM.1")
    view = layout.train("7")
    times = [time for pair in actual(view) for time in pair if time]
    assert len(times) == 6 and times == sorted(times)
    assert [call["estimated"] for call in view["calls"]] == [False, True, True, False]
    if seconds >= 480:
        assert [call["actual_departure"] - call["departure"] for call in view["calls"][1:3]] == [0, 0]


def test_a_report_gives_a_time_that_detection_cannot_and_corrects_an_estimate():
    layout, model = stopping_train(480)
    assert layout.report("7", "H1", "arrival", layout.time("6:02:05")) == []
    model.run("GAM.A GAM.W1 GAM.1")
    assert layout.call("7", "H1")["actual_arrival"] == layout.time("6:02:05")
    layout.until("7:00")
    layout.service.take_times()
    assert layout.report("7", "H1", "departure", layout.time("6:03:10")) == []
    assert [call["estimated"] for call in layout.train("7")["calls"]] == [False, False, True, False]
    assert [each[1:] for each in layout.service.take_times()] == [(1, "departure", layout.time("6:03"))]
    assert layout.train("7")["delay"] == 0


def test_a_report_moves_nothing_and_ends_no_train_that_is_elsewhere():
    layout = Layout(LOCAL)
    layout.put("ALF.1", "101")
    before = layout.area.elements()
    assert layout.report("101", "ALF", "departure", layout.area.now) == []
    assert layout.report("101", "BET", "arrival", layout.area.now) == []
    layout.until("5:59")
    assert (layout.area.elements(), layout.train("101")["state"]) == (before, "running")


@pytest.mark.parametrize(
    ("number", "station", "event", "clock", "refusal"),
    [
        ("9", "GAM", "arrival", "6:05", "There is no train 9 to report on."),
        ("7", "ALF", "arrival", "6:05", "Train 7 does not arrive at ALF."),
        ("7", "GAM", "departure", "6:05", "Train 7 does not depart from GAM."),
        ("7", "H1", "arrival", "6:30", "That time is still to come. A report says what has happened."),
        ("7", "H1", "arrival", "5:30", "That time does not fit the times of train 7 at BET."),
    ],
)
def test_a_report_that_cannot_be_right_is_refused(number, station, event, clock, refusal):
    layout, _ = stopping_train(480)
    before = layout.train("7")
    assert layout.report(number, station, event, layout.time(clock)) == [refusal]
    assert layout.train("7") == before


def test_a_train_that_has_not_appeared_takes_no_report():
    layout = Layout(LOCAL)
    layout.until("6:01")
    assert "has not appeared" in layout.report("101", "ALF", "departure", layout.area.now)[0]


@pytest.mark.rule("S7")
def test_after_a_long_outage_a_model_clears_the_line_and_a_missed_train_can_still_be_described():
    layout = Layout(train("3", "ALF 6:00, BET 6:06, GAM 6:12"), train("4", "GAM 7:00, BET 7:06"))
    model = layout.put("ALF.2", "3")
    layout.until("6:00")
    model.run(TO_BET)
    layout.area.submit(Suspension(layout.time("9:00")))
    layout.until("9:00")
    missed = [(each.journey.number, len(each.waypoints)) for each in layout.service.take_missed()]
    assert missed == [("3", 4), ("4", 4)]
    model.run(INTO_BET)
    layout.wait(180)
    assert (layout.train("3")["state"], layout.train("3")["delay"]) == ("finished", 0)
    layout.put("GAM.1", "4")
    assert layout.train("4")["state"] == "running"


def test_what_lies_behind_a_train_is_passed_although_it_has_no_times():
    halts = "halts: [{id: H1, at: 500}, {id: H2, at: 4000}], "
    text = (ACCEPTANCE / "valley.yaml").read_text(encoding="utf-8").partition("crossings:")[0]
    network = parse_network(text.replace("{id: ALF-BET, ", "{id: ALF-BET, " + halts))
    layout = Layout(train("7", "ALF 6:00, H1 6:01-6:02, BET 6:08-6:09, GAM 6:15"), network=network)
    layout.until("6:03")

    def ahead():
        calls = layout.service.runs(layout.area.now).find("7", MONDAY)["calls"]
        assert not any(call["forecast_departure"] for call in calls if call["passed"])
        return [call["station"] for call in calls if not call["passed"]]

    vehicle = layout.put("ALF-BET.B2", "7")
    assert ahead() == ["H2", "BET", "GAM"]
    layout.wait(20)
    vehicle.run("ALF-BET.B3 BET.A", seconds=30)
    assert ahead() == ["BET", "GAM"]


def test_the_log_is_told_when_a_time_under_a_wrong_number_is_taken_back():
    layout = Layout(LOCAL, train("102", "BET 6:00, ALF 6:06"), start="5:55")
    log = TrainLog(layout.area)
    layout.until("6:01")
    layout.put("ALF.1", "102")
    [false] = log.note([], {})
    layout.do("describe ALF.1 101")
    layout.wait(1)
    assert log.note([], {}) == [TrainTimeWithdrawn("102", "arrival", "ALF", false.date, false.planned)]


def test_a_train_that_is_sent_back_the_way_it_came_has_not_made_its_departure():
    layout = Layout(train("3", "ALF 6:00, BET 6:06-6:20, GAM 6:30"))
    model = layout.put("ALF.1", "3")
    layout.until("6:00")
    model.run(f"{TO_BET} {INTO_BET}")
    layout.wait(120)
    layout.do("turn ALF-BET BET", "route BET.Mo1 ALF-BET")
    layout.wait(10)
    model.run("BET.W1 BET.A ALF-BET.B3")
    call = layout.call("3", "BET")
    assert (bool(call["actual_arrival"]), call["actual_departure"]) == (True, None)
