"""Forecasts and their conflicts, against what the simulator then does."""

import msgspec
import pytest

from ctc.traffic.advice.changes import MeetChange
from ctc.traffic.forecast.prediction import forecast
from ctc.traffic.forecast.situation import Situation
from tests.days import MONDAY, command, corridor_timetable, shipped_timetable, train
from tests.forecasts import EAST, FAST, IDLE, PRESSED, SLOW, WEST, Scene
from tests.networks import corridor, double_junction, resnik_valjevo
from tests.states import stored

pytestmark = pytest.mark.rule("O9")


def listed(scene):
    return [(each.kind, each.trains, each.place, each.element) for each in scene.review().conflicts]


@pytest.mark.parametrize("clock", ["5:55", "6:07:30", "6:12"])
@pytest.mark.parametrize("trains", [(EAST, WEST), (SLOW, FAST), (IDLE, PRESSED)])
def test_trains_run_as_forecast_from_any_moment(trains, clock):
    scene = Scene(*trains, clock=clock)
    runs = scene.review().runs
    scene.finish()
    errors = scene.errors(runs)
    assert len(errors) >= 4
    assert max(errors) < 30


@pytest.mark.parametrize(
    ("network", "timetable"),
    [
        (resnik_valjevo, lambda: shipped_timetable(resnik_valjevo)),
        (double_junction, lambda: shipped_timetable(double_junction)),
        (lambda: corridor(4), lambda: corridor_timetable(4, 14, 3, seed=2)),
    ],
)
def test_an_hour_of_real_traffic_is_foreseen(network, timetable):
    scene = Scene(*timetable().trains, network=network(), clock="6:20")
    runs = scene.review().runs
    errors = sorted(scene.until("7:20").errors(runs))
    assert len(errors) > 20
    assert errors[len(errors) * 9 // 10] < 20


def test_a_late_train_makes_its_next_working_late():
    out = train("7", "Westtown 6:00, ALF 6:07-6:08, BET 6:14", continues="8")
    scene = Scene(out, train("8", "BET 6:20, ALF 6:26-6:27, Westtown 6:34"), late={"7": 900})
    runs = scene.review().runs
    assert runs[f"8 {MONDAY}"][0].departure > scene.at("6:26")
    scene.finish()
    assert max(scene.errors(runs)) < 60


def test_a_forecast_changes_nothing_and_can_be_made_elsewhere():
    scene = Scene(IDLE, PRESSED, SLOW, clock="6:10")
    before, situation = stored(scene.railway), scene.situation()
    sent = msgspec.json.decode(msgspec.json.encode(situation), type=Situation)
    here = forecast(scene.service.area, situation)
    assert here == forecast(scene.service.area, situation) == forecast(Scene().service.area, sent)
    assert stored(scene.railway) == before


def test_a_train_by_itself_has_no_conflict():
    assert listed(Scene(EAST)) == []


def test_opposing_trains_contend_for_a_single_line():
    scene = Scene(IDLE, PRESSED)
    assert listed(scene) == [("single-line", ["6", "5"], "GAM", "BET-GAM")]
    [conflict] = scene.review().conflicts
    assert conflict.time == pytest.approx(scene.at("6:16"), abs=5)
    assert conflict.text == f"6 waits {round(conflict.wait / 60)} min at Gama for 5 to clear BET-GAM."
    scene.finish()
    left = scene.service.journeys[f"6 {MONDAY}"].visits[0].departure
    assert conflict.wait == pytest.approx(left - scene.at("6:16"), abs=10)


def test_a_train_that_follows_a_slow_one_all_the_way_is_listed_once():
    [(kind, trains, *_)] = listed(Scene(SLOW, FAST))
    assert (kind, trains) == ("headway", ["4", "3"])


def test_a_train_waits_for_a_track():
    stays = train("7", "Westtown 5:50, ALF 5:57-5:58, BET 6:04-6:40, GAM 6:46")
    scene = Scene(stays, EAST, clock="5:50")
    assert command(scene.railway, "block BET.2") == []
    assert listed(scene) == [("track", ["1", "7"], "BET", "BET.1")]


def test_nothing_is_forecast_beyond_a_blocked_line():
    scene = Scene(EAST)
    assert command(scene.railway, "block BET-GAM") == []
    found = scene.review()
    assert listed(scene) == [("blocked", ["1"], "BET", "BET-GAM")]
    assert (found.conflicts[0].wait, found.conflicts[0].text) == (
        None,
        "1 is held at Beta: BET-GAM is blocked.",
    )
    *_, beta, gama = found.runs[f"1 {MONDAY}"]
    assert (bool(beta.arrival), beta.departure, gama.arrival) == (True, None, None)


def test_an_overtaken_train_follows_the_one_that_followed_it():
    slow = train("3", "Westtown 5:50, S1 6:00, S2 6:12, S3 6:24, S4 6:36", speed=40)
    fast = train("4", "Westtown 5:58, S1 6:03, S4 6:20")
    slowest = train("5", "Westtown 5:42, S1 5:52, S4 6:30", speed=30)
    scene = Scene(slowest, slow, fast, network=corridor(4), clock="5:35")
    scene.rule(scene.what_if(MeetChange("3", "4", "S1")).decided_by("anna"))
    runs = scene.review().runs
    scene.finish()
    assert max(scene.errors(runs)) < 60
