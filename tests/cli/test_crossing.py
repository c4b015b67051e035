import json

import pytest

from ctc.cli import main


@pytest.fixture
def crossing(capsys):
    def run(flags):
        status = main(["crossing", *flags.split()])
        return status, *capsys.readouterr()

    return run


@pytest.mark.rule("C1", "C2", "C3")
def test_the_defaults_give_the_worked_example(crossing):
    status, out, _ = crossing("--speed 100 --json")
    figures = [
        json.loads(out)[key] for key in ("crossing_length", "clear_time", "approach_time", "strike_in")
    ]
    assert (status, figures) == (0, pytest.approx([6.6, 17.79, 32, 888.89], abs=0.01))


@pytest.mark.rule("C4")
def test_the_flags_reach_the_calculation(crossing):
    _, out, _ = crossing("--speed 120 --tracks 2 --track-spacing 4,75 --method manual --json")
    answer = json.loads(out)
    assert (answer["crossing_length"], answer["approach_time"], answer["strike_in"]) == (11.35, 39, 1300)
    assert answer["methods"]["annex"]["clear_time"] == pytest.approx(20.24, abs=0.01)


def test_the_sheet_shows_results_working_and_failed_checks(crossing):
    status, out, _ = crossing("--speed 100 --signal 40")
    assert status == 1 == crossing("--speed 100 --signal 40 --json")[0]
    for text in ("889 m", "899 m", "15 + 12 + 5 = 32 s", "Checks: 1 failed", "FAIL  C6  Main signal"):
        assert text in out


@pytest.mark.rule("C5")
def test_a_passive_crossing_gets_sight_in_place_of_a_strike_in(crossing):
    _, out, _ = crossing("--speed 60 --protection signs --road local --sight 600")
    assert "5 × 60 = 300 m" in out
    assert "Limit the road to 15 km/h" in out
    assert "Strike-in distance" not in out


@pytest.mark.parametrize("text", ["1,200", "1.200"])
def test_a_mark_that_may_be_a_thousands_mark_is_refused(crossing, text):
    status, _, err = crossing(f"--speed 100 --coupled {text}")
    assert status == 2
    assert "write 1200 or 1.2000" in err
    assert crossing("--speed 100 --coupled 1200")[0] == 1
    assert crossing("--speed 100 --tracks 2 --track-spacing 4,750")[0] == 0  # it cannot be 4750


def test_impossible_inputs_are_refused_by_their_flags(crossing):
    status, out, err = crossing("--speed 0 --angle 180 --road-width -7 --road-speed inf")
    assert (status, out) == (2, "")
    named = {line.split(":")[0] for line in err.splitlines()}
    assert named == {"--speed", "--angle", "--road-width", "--road-speed"}
