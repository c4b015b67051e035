"""Whole days, with the monitor on."""

import json

import pytest

from ctc.cli import main
from ctc.common.shipped import FIXTURES
from ctc.simulation.day import railway_for_day, run_day
from tests.days import (
    MONDAY,
    corridor_timetable,
    disturbed_day,
    random_station,
    random_timetable,
    shipped_timetable,
)
from tests.networks import ACCEPTANCE, corridor, double_junction, resnik_valjevo

pytestmark = pytest.mark.rule("O8")


@pytest.mark.parametrize(
    ("reader", "trains", "delay"), [(resnik_valjevo, 35, 600), (double_junction, 62, 120)]
)
def test_a_shipped_day_runs_to_time_with_no_refusal_and_no_alarm(reader, trains, delay):
    railway = railway_for_day(reader(), shipped_timetable(reader), MONDAY)
    railway.recording = True
    day = run_day(railway, MONDAY)
    assert (len(day.journeys), day.stuck, day.violations) == (trains, [], [])
    assert day.total_delay < delay
    assert [step.input for step in railway.drain() if step.obstacles] == []
    assert [name for name, view in railway.elements().items() if view["alarms"] or view.get("locked")] == []
    stops = [(point, visit) for journey in day.journeys for point, visit in journey.calls() if point.stops]
    assert all(visit.departure >= point.departure for point, visit in stops if point.departure)


def test_a_corridor_far_past_its_capacity_does_not_deadlock():
    day = run_day(railway_for_day(corridor(5), corridor_timetable(5, 40, 0.5), MONDAY), MONDAY)
    assert (len(day.journeys), day.stuck, day.violations) == (40, [], [])
    assert day.total_delay > 40 * 3600


@pytest.mark.parametrize("seed", [1, 2])
@pytest.mark.parametrize("reader", [resnik_valjevo, double_junction])
def test_a_day_of_delays_and_blockings(reader, seed):
    day = disturbed_day(reader(), shipped_timetable(reader), seed)
    assert (day.stuck, day.violations) == ([], [])
    assert day.total_delay > 1800


@pytest.mark.parametrize("seed", [2, 8, 10, 15, 17, 24])
def test_any_trains_at_a_generated_station(seed):
    network = random_station(seed)
    railway = railway_for_day(network, random_timetable(network, 16, seed), MONDAY)
    day = run_day(railway, MONDAY)
    assert (day.stuck, day.violations) == ([], [])
    assert [name for name, view in railway.elements().items() if view.get("locked")] == []


@pytest.fixture
def simulate(tmp_path, capsys):
    def simulate(*words, length=150):
        table = tmp_path / "trains.csv"
        table.write_text(
            "train,station,arrival,departure,length\n"
            f"[b]1,Alfa,,6:00,{length}\n[b]1,Gama,6:12,,\n"
            "2,Easttown,,23:50,\n2,Gama,23:56,23:57,\n2,Beta,24:03,,\n"
        )
        code = main(["simulate", str(ACCEPTANCE / "valley.yaml"), str(table), "--date", "2026-03-02", *words])
        return code, *capsys.readouterr()

    return simulate


def test_simulate_prints_punctuality(simulate):
    code, out, err = simulate("--delay", "[b]1=900")
    assert (code, err) == (0, "")
    assert "[b]1" in out
    assert "2 of 2 trains arrived; 1 (50%) within 5 min." in out


def test_simulate_gives_every_station_passed_in_seconds_after_midnight(simulate):
    code, out, _ = simulate("--json", "--delay", "[b]1=600")
    day = json.loads(out)
    first, second = (run["calls"] for run in day["runs"])
    assert (code, day["trains"], day["arrived"]) == (0, 2, 2)
    assert [(call["station"], call["track"]) for call in first] == [
        ("ALF", "ALF.1"),
        ("BET", "BET.1"),
        ("GAM", "GAM.1"),
    ]
    assert (first[0]["arrival"], first[0]["departure"]) == (None, 6 * 3600 + 600)
    assert second[-1]["arrival"] > 24 * 3600
    assert day["total_delay"] == pytest.approx(first[-1]["arrival"] - 6.2 * 3600, abs=1)
    assert simulate("--json", "--delay", "[b]1=600")[1] == out


def test_simulate_names_a_train_that_did_not_arrive(simulate):
    code, _, err = simulate(length=900)
    assert (code, err) == (
        1,
        "The timetable has warnings: 1. `ctc timetable` lists them.\n"
        "Train [b]1 did not arrive. No track at Alfa can take a train of 900 m on its way.\n",
    )


def test_simulate_refuses_bad_options(simulate, capsys):
    assert simulate("--delay", "77=60")[::2] == (2, "--delay: no train 77 runs here on 2026-03-02\n")
    for words in (["--delay", "2=nan"], ["--delay", "600"], ["--date", "2 March"]):
        assert simulate(*words)[0] == 2
    assert (
        main(["simulate", str(FIXTURES / "resnik-valjevo.yaml"), "missing.csv", "--date", "2026-03-02"]) == 2
    )
