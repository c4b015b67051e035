from itertools import cycle

import pytest

from ctc.simulation.day import switch_ars_on
from ctc.simulation.exercises import exercises_for, shipped_exercises
from ctc.simulation.instructions import INSTRUCTIONS, Instruction
from ctc.simulation.railway import Railway
from ctc.simulation.script import run_script
from tests.days import at, shipped_timetable
from tests.networks import double_junction, resnik_valjevo, valley
from tests.states import restarted

READERS = {"resnik-valjevo": resnik_valjevo, "double-junction": double_junction}


def instruct(railway, text):
    assert railway.submit(Instruction(text, "test")).obstacles == []


def test_each_network_is_offered_its_own():
    offered = [exercises_for(reader()) for reader in READERS.values()]
    assert all(offered) and sum(map(len, offered)) == len(shipped_exercises()) >= 5
    assert all(each["title"] and len(each["brief"]) > 100 for each in offered[0] + offered[1])
    assert exercises_for(valley()) == []


@pytest.mark.parametrize("exercise", shipped_exercises(), ids=lambda each: each.name)
def test_the_model_answer_holds(exercise):
    run_script(READERS[exercise.network](), exercise.text, exercise.name)


@pytest.mark.parametrize(("exercise", "clock"), list(zip(shipped_exercises(), cycle(["7:10", "23:58"]))))
def test_it_plays_on_the_clock_among_the_days_trains(exercise, clock):
    reader = READERS[exercise.network]
    start = at(reader(), clock)
    railway = Railway(reader(), shipped_timetable(reader), start=start - 600)
    switch_ars_on(railway)
    railway.advance(start)
    railway.recording = True
    instruct(railway, f"exercise {exercise.name}")
    railway.advance(start + 1500)
    steps = [step for step in railway.drain() if getattr(step.input, "user", "") == "exercise"]
    cues = [cue for cue in exercise.cues(INSTRUCTIONS) if not cue[1].startswith("try ")]
    assert [(step.time - start, step.input.text) for step in steps] == cues
    assert not any(step.obstacles or step.external for step in steps)
    assert railway.world.violations == []


@pytest.mark.parametrize("interruption", ["end-exercise", "exercise shunting"])
def test_one_that_is_cut_short_mends_what_it_broke(interruption):
    railway = run_script(resnik_valjevo(), "exercise power-cut\nwait 130\nexpect LAZ power=off")
    instruct(railway, interruption)
    assert railway.logic.view("LAZ")["power"] == "on"


def test_one_can_be_started_again():
    run_script(resnik_valjevo(), "exercise shunting\nwait 9\nexercise shunting\nexpect LAJ.S1 train=8801")


def test_one_goes_on_after_a_restart():
    railway = restarted(run_script(resnik_valjevo(), "exercise power-cut\nwait 9"))
    railway.advance(130)
    assert railway.logic.view("LAZ")["power"] == "off"


def test_one_can_be_ended_after_its_last_cue():
    instruct(run_script(resnik_valjevo(), "exercise shunting\nwait 9"), "end-exercise")


def test_an_extra_train_runs_between_places_with_their_full_names():
    trains = run_script(resnik_valjevo(), "exercise failed-track\nwait 9").service.trains()
    assert [(each["origin"], each["destination"]) for each in trains.values()] == [
        ("Barajevo", "Veliki Borak")
    ]
