"""The instructor's trains, with the real logic. A script fails if the monitor sees anything."""

import pytest

from ctc.simulation.instructions import INSTRUCTIONS, Instruction
from ctc.simulation.railway import Railway
from ctc.simulation.script import run_script
from stations.reader import parse_network
from tests.networks import resnik_valjevo, valley
from tests.servers import VALLEY
from tests.states import stored

ON_THE_LINE = """
    place 7 ALF.1 ALF.So1
    route ALF.So1 ALF-BET
    wait 140
    expect ALF-BET.B2 train=7
    expect ALF-BET.B1 occupancy=clear
"""


@pytest.mark.rule("L8")
def test_a_train_that_vanishes_from_a_block_leaves_it_unknown():
    railway = run_script(valley(), ON_THE_LINE + "vanish 7\nexpect ALF-BET.B2 occupancy=unknown alarm=new")
    assert not railway.world.trains


def test_a_train_that_reverses_sets_back_to_the_first_signal_against_it():
    train = run_script(valley(), ON_THE_LINE + "reverse 7\nwait 600").world.trains["7"]
    assert (train.sections, train.standing, train.watching) == (["ALF-BET.B2"], True, ["ALF-BET.R1"])


def test_a_train_passes_a_signal_at_stop_and_stands_until_it_is_told_to_go_on():
    script = """
        place 7 ALF.1 ALF.So1
        overrun 7
        wait 600
        expect ALF.W2 occupancy=occupied
        expect ALF.B occupancy=clear
        order ALF.So1
        wait 900
        expect ALF-BET.B3 occupancy=occupied
    """
    assert run_script(valley(), script).world.overruns == [("7", "ALF.So1")]


def test_proceed_moves_a_vehicle_that_has_no_signal_to_start_on():
    run_script(
        valley(),
        "place 7 ALF.A ALF.W1\nwait 300\nexpect ALF.A train=7\nproceed 7\nwait 300\nexpect ALF.1 train=7",
    )


@pytest.mark.rule("R17")
def test_a_timetabled_train_is_shunted_into_a_siding_and_out_again_and_then_departs():
    script = """
        add-train 7 LAJ.3 SLO
        wait 1
        shunt LAJ.Mo3 LAJ.S1
        wait 200
        expect LAJ.S1 train=7
        expect LAJ.3 occupancy=clear
        shunt LAJ.Sh1 LAJ.So3
        wait 200
        expect LAJ.3 train=7
        route LAJ.So3 LAJ-SLO
        route SLO.Au SLO.So1
        wait 360
        expect SLO.1 train=7
    """
    assert run_script(resnik_valjevo(), script).service.trains()["7"]["calls"][-1]["actual_arrival"]


@pytest.mark.rule("R17")
def test_a_shunting_movement_changes_track_and_never_enters_the_line():
    script = """
        place 7 LAJ.1 LAJ.So1
        shunt LAJ.So1 LAJ.B
        wait 300
        expect LAJ.B train=7
        expect LAJ-SLO.B1 occupancy=clear
        shunt LAJ.ShB LAJ.Mo2
        wait 300
        expect LAJ.2 train=7
        expect LAJ.ShB route=idle
    """
    run_script(resnik_valjevo(), script)


@pytest.mark.parametrize(
    ("place", "typed"),
    [("Novi Sad", "Novi Sad"), ("Novi Sad", "novi-sad"), ("ALF  yard", "ALF yard"), ("km=5", "km=5")],
)
def test_a_place_of_any_name_can_be_typed(place, typed):
    network = parse_network(VALLEY.read_text().replace("Westtown", place))
    railway = run_script(network, f"add-train 9 {typed} ALF BET length=90\nwait 5")
    train = railway.service.trains()["9"]
    assert (train["origin"], train["calls"][-1]["station"]) == (place, "BET")


def test_an_added_train_runs_to_time_and_a_delayed_one_does_not():
    def arrival(more):
        script = "".join(f"ars {station} on\n" for station in valley().stations)
        railway = run_script(
            valley(), f"{script}add-train x9 westtown ALF GAM length=90\nwait 5\n{more}\nwait 1200"
        )
        call = railway.service.trains()["x9"]["calls"][-1]
        return call["actual_arrival"] - call["arrival"]

    assert abs(arrival("")) < 60
    assert arrival("delay X9 300") == pytest.approx(300, abs=90)


@pytest.mark.parametrize(
    ("text", "reason", "words"),
    [
        ("", "unknown", "no instruction"),
        ("delay 9 60", "state", "No train 9 is running or due."),
        ("delay 7 never", "unknown", "not a number"),
        ("reverse 9", "state", "No train 9"),
        ("add-train 9 ALF", "unknown", "Write it as"),
        ("add-train 9 ALF length=100", "unknown", "from 2 to"),
        ("add-train 9 ALF Nowhere", "unknown", "Nowhere"),
        ("add-train 9 ALF.W1 BET", "unknown", "no station track"),
        ("add-train 9 Westtown Westtown", "state", "one run"),
        ("add-train 7 ALF BET", "state", "already on the track"),
        ("add-train <b> ALF BET", "unknown", "no train number"),
        ("add-train 9 ALF BET speed=0", "unknown", "10 to 300"),
        ("add-train 9 ALF BET weight=3", "unknown", "length, speed"),
        ("place 9 ALF.1 ALF.Mo1", "state", "already a vehicle"),
        ("place 9 BET.1 BET.So1", "state", "held by a route"),
        ("place 9 ALF.2 ALF.So1", "unknown", "not at an end"),
        ("place 9 ALF.W1 ALF.A", "unknown", "plain track"),
        ("place 9 ALF.A ALF.W1 length=300", "state", "only 200 m"),
        ("exercise power-cut", "unknown", "no exercise"),
    ],
)
def test_a_refused_instruction_says_why_and_changes_nothing(text, reason, words):
    railway = run_script(valley(), "place 7 ALF.1 ALF.So1\nroute BET.Au BET.So1")
    before = stored(railway)
    (obstacle,) = railway.submit(Instruction(text, "test")).obstacles
    assert (obstacle.reason, words in obstacle.message) == (reason, True), obstacle.message
    assert stored(railway) == before


def test_every_instruction_that_is_offered_can_be_read():
    instructor = Railway(valley()).instructor
    for verb, usage in INSTRUCTIONS.items():
        reminders = [usage.usage in obstacle.message for obstacle in instructor.carry_out(verb, 0)]
        assert reminders == ([] if usage.usage == verb else [True])
