import json

import pytest

from ctc.cli import main
from ctc.common.shipped import FIXTURES
from tests.traffic.areas import ACCEPTANCE

VALLEY = str(ACCEPTANCE / "valley.yaml")


@pytest.fixture
def day(tmp_path):
    path = tmp_path / "day.csv"
    path.write_text("train,station,arrival,departure\n[b]1,Alfa,,6:00\n[b]1,[/red],6:01,\n[b]1,Beta,6:02,\n")
    return str(path)


def test_the_report_shows_the_file_s_text_as_it_is(day, capsys):
    assert main(["timetable", VALLEY, day]) == 0
    shown = capsys.readouterr().out
    assert "[/red] (1 call)" in shown
    assert "Train [b]1 has an impossible running time from Alfa to Beta" in shown
    assert "1 train matched, 0 not; 2 places matched, 1 not; 1 warning." in shown


def test_json_gives_places_by_id_and_times_in_seconds(day, capsys):
    assert main(["timetable", VALLEY, day, "--json"]) == 0
    (train,) = json.loads(capsys.readouterr().out)["trains"]
    assert train["train"] == "[b]1"
    calls = [(call["station"], call["arrival"], call["departure"]) for call in train["calls"]]
    assert calls == [("ALF", None, 21600), ("BET", 21720, None)]


def test_a_missing_file_is_bad_input(tmp_path, capsys):
    assert main(["timetable", VALLEY, str(tmp_path / "none.csv")]) == 2
    assert "none.csv: cannot be read" in capsys.readouterr().err


@pytest.mark.parametrize("name", ["resnik-valjevo", "double-junction"])
def test_the_shipped_timetables_fit_their_networks(name, capsys):
    assert main(["timetable", str(FIXTURES / f"{name}.yaml"), str(FIXTURES / f"{name}.csv"), "--json"]) == 0
    report = json.loads(capsys.readouterr().out)
    assert len(report["trains"]) >= 35
    assert report["unmatched_trains"] == report["unmatched_places"] == report["warnings"] == []


def test_a_simulated_day_refuses_a_misspelt_place(tmp_path, capsys):
    file = tmp_path / "day.csv"
    file.write_text("train,station,arrival,departure\n1,Alfa,,6:00\n1,Beta,6:08,6:09\n1,Gamma,6:20,\n")
    assert main(["simulate", str(VALLEY), str(file), "--date", "2026-03-02"]) == 2
    assert (
        'day.csv:4: train 1: the network has no place "Gamma"; did you mean Gama?' in capsys.readouterr().err
    )


def test_the_encoding_can_be_named(tmp_path, capsys):
    path = tmp_path / "day.csv"
    path.write_text("train,station,arr,dep\nŽ1,Alfa,,6:00\nŽ1,Beta,6:20,\n", "iso-8859-2")
    assert main(["timetable", VALLEY, str(path), "--json", "--encoding", "latin2"]) == 0
    assert json.loads(capsys.readouterr().out)["trains"][0]["train"] == "Ž1"
