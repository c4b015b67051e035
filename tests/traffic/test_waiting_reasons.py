"""What a train is said to wait for, and what becomes of a track that cannot be used."""

import pytest

from ctc.simulation.railway import Instruction
from ctc.traffic.advice.changes import TrackChange
from ctc.traffic.advice.model import optimised_ideas
from ctc.traffic.optimiser import first_plan
from interlocking.messages import Accident
from stations.errors import BadInput
from tests.days import command, train
from tests.forecasts import EAST, WEST, Scene

pytestmark = pytest.mark.rule("O8", "O9")

NEXT = train("3", "Westtown 6:06, ALF 6:13-6:14, BET 6:20-6:21, GAM 6:27")


def upset(scene, text):
    if text.split()[0] in ("stop", "block", "order"):
        assert command(scene.railway, text) == []
    else:
        assert scene.rule(Instruction(text, "ivan")) == []


def waiting(scene, number):
    return scene.service.trains()[number]["waiting_for"]


@pytest.mark.parametrize(
    ("fault", "cause"),
    [
        ("fail PP1 lights", "The level crossing PP1 has failed."),
        ("fail ALF-BET.B2", "ALF-BET.B2 is not proved clear."),
        ("stop ALF-BET.F2", "The dispatcher has put ALF-BET.F2 to stop."),
    ],
)
def test_a_train_at_a_block_signal_names_the_fault_and_so_do_those_that_wait_for_it(fault, cause):
    scene = Scene(EAST, WEST, NEXT, clock="6:08:20")
    upset(scene, fault)
    scene.until("6:30")
    assert waiting(scene, "1") == cause
    for number in "23":
        assert cause in waiting(scene, number)


@pytest.mark.rule("X6", "S6")
def test_the_cause_goes_when_the_train_is_passed_by_written_order():
    scene = Scene(EAST, WEST, clock="6:08:20")
    upset(scene, "fail PP1 lights")
    scene.until("6:20").service.review_reasons()
    assert waiting(scene, "2") == (
        "ALF-BET is taken by train 1. Train 1 is held up: The level crossing PP1 has failed."
    )
    advice = scene.railway.logic.view("PP1")["alarms"][0]["advice"]
    assert "written order" in advice
    upset(scene, "order ALF-BET.F2")
    scene.service.take_changed()
    scene.service.review_reasons()
    assert scene.service.take_changed()["2"]["waiting_for"] == "ALF-BET is taken by train 1."


@pytest.mark.rule("X6")
def test_a_failed_crossing_in_a_route_is_the_cause_and_the_forecast_knows_it():
    scene = Scene(EAST, WEST)
    upset(scene, "fail PP2 barrier")
    assert any("PP2 has failed" in each.text for each in scene.review().conflicts)
    scene.until("6:40")
    for number in "12":
        assert "The level crossing PP2 has failed." in waiting(scene, number)
    upset(scene, "repair PP2")
    assert set(scene.finish()) == {"1", "2"}


@pytest.mark.rule("D2")
def test_a_repaired_section_asks_for_its_reset():
    scene = Scene(EAST, clock="6:03")

    def alarm():
        return scene.railway.logic.view("ALF-BET.B2")["alarms"][0]["message"]

    scene.railway.recording = True
    upset(scene, "fail ALF-BET.B2")
    failed = alarm()
    upset(scene, "repair ALF-BET.B2")
    repair = scene.railway.drain()[-1]
    assert alarm() == "The detector of ALF-BET.B2 works again, and waits to be reset."
    assert ([each.message for each in repair.notices], list(repair.changes)) == ([alarm()], ["ALF-BET.B2"])
    assert waiting(scene.until("6:10"), "1") == "ALF-BET.B2 has to be reset."
    upset(scene, "fail ALF-BET.B2")
    assert alarm() == failed


@pytest.mark.parametrize(
    ("fault", "cause"),
    [
        ("block BET.2", "BET.2 is blocked"),
        ("block BET.W1", "BET.W1 is blocked"),
        ("fail BET.2", "BET.2 is not proved clear"),
        ("occupy BET.2", "BET.2 is occupied"),
    ],
)
def test_a_change_to_a_track_that_is_out_of_use_is_refused(fault, cause):
    scene = Scene(EAST)
    assert scene.what_if(TrackChange("1", "BET", "2"))
    upset(scene, fault)
    with pytest.raises(BadInput, match=f"Train 1 cannot use track 2 at Beta. {cause}."):
        scene.what_if(TrackChange("1", "BET", "2"))


def test_a_change_to_a_track_that_another_train_will_have_is_refused():
    scene = Scene(train("3", "Westtown 5:50, ALF 5:57, BET 6:03-6:40, GAM 6:47"), EAST, clock="6:05")
    taken = scene.service.trains()["3"]["calls"][1]["track"]
    with pytest.raises(BadInput, match="Train 1 would not get track"):
        scene.what_if(TrackChange("1", "BET", taken))


@pytest.mark.parametrize("blocked", [False, True])
def test_a_decided_track_is_used_or_else_the_dispatcher_is_told(blocked):
    scene = Scene(EAST)
    assert scene.rule(scene.what_if(TrackChange("1", "BET", "2")).decided_by("anna")) == []
    if blocked:
        upset(scene, "block BET.2")
    scene.railway.recording = True
    steps = scene.until("6:25").railway.drain()
    told = [each.message for step in steps for each in step.notices if each.kind == "warning"]
    assert (
        told == ["Not carried out: Put 1 on track 2 at Beta instead of track 1. BET.2 is blocked."] * blocked
    )
    assert scene.service.trains()["1"]["calls"][1]["track"] == ("BET.1" if blocked else "BET.2")


def test_a_wrecked_train_says_so_and_has_no_forecast():
    scene = Scene(EAST, WEST, clock="6:09")
    scene.service.show_forecast(scene.review().runs)
    scene.railway.submit(Accident("derailer", "ALF-BET.B1", ("1",)))
    assert waiting(scene, "1") == "It has had an accident, and cannot go on."
    assert not any(call["forecast_arrival"] for call in scene.service.trains()["1"]["calls"])


@pytest.mark.parametrize("fault", ["fail PP1 lights", "stop ALF-BET.F2"])
def test_nothing_is_forecast_beyond_a_block_signal_that_will_not_clear(fault):
    scene = Scene(EAST, WEST, NEXT, clock="6:08:20")
    upset(scene, fault)
    found = scene.until("6:12").review()
    first = next(each for each in found.conflicts if each.kind == "blocked")
    assert first.text == f"1 is held outside Beta. {waiting(scene, '1')}"
    assert not any(call.arrival for call in found.runs[first.keys[0]])
    assert ["2", "1"] in [each.trains for each in found.conflicts if each.wait is None]
    assert optimised_ideas(scene.service.area, scene.situation(), first_plan) == []
