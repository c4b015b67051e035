"""`ctc runtime`, rolling stock files, and what a line's profile means to the checks."""

import json
import math
from xml.etree import ElementTree

import pytest

from ctc.cli import main
from stations.checks import warnings
from stations.errors import BadInput
from stations.reader import parse_network
from tests.networks import corridor_text

STOCK = """%YAML 1.2
---
schema: https://railtoolkit.org/schema/rolling-stock.json
trains: [{id: ore, name: Ore train, formation: [loco, wagon]}]
vehicles:
  - {id: loco, vehicle_type: traction unit, length: 20, mass: 100, rotation_mass: 1, speed_limit: 72,
     picture: x, a_braking: -0.5, tractive_effort: [[0, 200000], [144, 0]]}
  - {id: wagon, vehicle_type: freight, length: 180, mass: 300, load_limit: 600, rotation_mass: 1}
"""


@pytest.fixture
def ctc(tmp_path, capsys, monkeypatch):
    def ctc(words, stock=STOCK, rows="[[0, 100, 0], [9000, 100, 0]]", line=""):
        (tmp_path / "stock.yaml").write_text(stock)
        (tmp_path / "path.yaml").write_text(f"paths: [{{name: Test, characteristic_sections: {rows}}}]")
        (tmp_path / "line.yaml").write_text(with_line(line))
        (tmp_path / "day.csv").write_text(
            "train,station,arrival,departure,stock\n1,S1,,6:00,ore\n1,S2,6:15,,\n"
        )
        return main(words.split()), *capsys.readouterr()

    monkeypatch.chdir(tmp_path)
    return ctc


def with_line(keys):
    return corridor_text(2).replace("id: S1-S2,", f"id: S1-S2, {keys}")


PATH = "runtime --stock stock.yaml --path path.yaml --json"
# With an effort that falls evenly, v = 40 (1 - e^(-t/200)) m/s up to 20; braking takes 40 s and 400 m.
STARTING = 200 * math.log(2)
EXACT = STARTING + (9000 - (40 * STARTING - 4000) - 400) / 20 + 40


@pytest.mark.parametrize(
    "rows",
    ["[[0, 100, 0], [9000, 100, 0]]", "[{position: 9500, speed: 100}, {position: 700}, {position: 500}]"],
)
def test_a_run_takes_the_time_that_the_equation_of_motion_gives(ctc, rows):
    assert json.loads(ctc(PATH, rows=rows)[1])["seconds"] == pytest.approx(EXACT, rel=0.001)


def test_on_a_long_climb_it_settles_at_the_speed_that_its_effort_can_hold(ctc):
    speeds = json.loads(ctc(PATH, rows="[[0, 100, 0], [3000, 100, 15], [30000, 100, 0]]")[1])["speeds"]
    assert [speed for at, speed in speeds if at < 29_900][-1] == pytest.approx(144 * (1 - 0.7355), abs=0.2)
    code, _, err = ctc(PATH, rows="[[0, 100, 0], [3000, 100, 25], [30000, 100, 0]]")
    assert (code, "stalls after" in err) == (1, True)


def test_between_places_the_profile_is_met_from_either_end(ctc, tmp_path):
    line = "gradients: {0: 10}, speeds: {1000: 40, 1500: 120},"
    run = "runtime line.yaml {} --train ore --stock stock.yaml --json --chart run.svg"
    up, down = (json.loads(ctc(run.format(way), line=line)[1]) for way in ("S1 S2", "S2 S1"))
    assert up["seconds"] > down["seconds"] + 60
    assert (up["gradients"][1], down["gradients"][1]) == ([270, 10], [270, -10])
    assert (up["limits"][1:], down["limits"][1:]) == ([[1270, 40], [1970, 72]], [[5600, 40], [6300, 72]])
    assert "Station 1" in "".join(ElementTree.parse(tmp_path / "run.svg").getroot().itertext())


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("[loco, wagon]", "[loco, wagn]", "stock.yaml:4: ore: no vehicle 'wagn'; did you mean 'wagon'?"),
        ("[loco, wagon]", "[wagon]", "has no traction unit"),
        ("load_limit", "load_limt", "stock.yaml:8: wagon: unknown key 'load_limt'"),
        ("mass: 300", "mass: -3", "wagon: mass is out of range"),
        ("id: ore", "id: ora", "stock 'ore' is no known rolling stock; did you mean 'ora'?"),
    ],
)
def test_bad_stock_is_refused_with_its_place(ctc, old, new, message):
    code, _, err = ctc("timetable line.yaml day.csv --stock stock.yaml", stock=STOCK.replace(old, new))
    assert code == 2 and message in err


@pytest.mark.parametrize(
    ("gradients", "warning"),
    [
        ("{500: 25}", "Train 1 cannot climb the gradient of 25‰ on S1-S2"),
        ("{2100: 19, 2300: 0}", "Train 1 could not restart at S1-S2.F2"),
    ],
)
def test_a_timetable_names_a_train_that_is_too_heavy(ctc, gradients, warning):
    out = ctc("timetable line.yaml day.csv --stock stock.yaml --json", line=f"gradients: {gradients},")[1]
    (given,) = (each for each in json.loads(out)["warnings"] if "climb" in each)
    assert given.startswith(warning)


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ("speeds: {7000: 50},", "speeds at 7000 m is past the end"),
        ("gradients: {10: steep},", "gradients at 10 m must be a number"),
        ("speeds: {0: 50, 0.0: 60},", "duplicate key"),
    ],
)
def test_a_bad_profile_is_refused(keys, message):
    with pytest.raises(BadInput, match=message):
        parse_network(with_line(keys))


def test_signals_that_are_too_close_for_the_speed_and_the_fall_are_named():
    def warned(keys):
        text = with_line(keys).replace("[2280, 2270, 2280]", "[2280, 900, 2280]")
        return [(each.element, each.message) for each in warnings(parse_network(text))]

    assert warned("") == warned("gradients: {0: -15}, speeds: {2000: 100, 3500: 120},") == []
    assert warned("gradients: {0: -15},") == [
        ("S1-S2.F2", "S1-S2.F3 follows after 900 m, but braking from 120 km/h takes 1005 m")
    ]


@pytest.mark.rule("C3")
def test_a_strike_in_lies_as_far_off_as_the_speed_on_its_approach_needs():
    def strike_ins(keys):
        text = with_line(keys) + "crossings: [{id: X, over: [{section: S1-S2.B2, at: 1100}]}]"
        network = parse_network(text)
        assert warnings(network) == []
        return [side.strike_ins[0].distance for side in network.crossing_plans["X"].approaches]

    fast, _ = strike_ins("")
    assert strike_ins("speeds: {2300: 60, 3500: 120},") == pytest.approx([fast / 2, fast], abs=1)
