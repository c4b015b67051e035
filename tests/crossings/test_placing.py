"""Reading level crossings, and placing and checking their detectors."""

from pathlib import Path

import pytest

from ctc.cli import main
from stations.checks import warnings
from stations.errors import BadInput
from stations.reader import parse_network, read_network

HERE = Path(__file__).parent
VALLEY = (HERE.parent / "acceptance" / "valley.yaml").read_text(encoding="utf-8").partition("crossings:")[0]
B2 = "over: [{section: ALF-BET.B2}]"


def text(*crossings, edit=("", "")):
    rows = (f"  - {{id: P{number}, {keys}}}\n" for number, keys in enumerate(crossings, start=1))
    return VALLEY.replace(*edit) + "crossings:\n" + "".join(rows)


def plan(keys, **more):
    return parse_network(text(keys, **more)).crossing_plans["P1"]


def places(crossing):
    return {each.name.partition(".")[2]: (each.section, round(each.at)) for each in crossing.detectors}


@pytest.mark.rule("C3", "X3")
def test_strike_ins_lie_at_the_approach_time_times_the_line_speed():
    crossing = plan("over: [{section: ALF-BET.B2, at: 900}]")
    assert crossing.approach_time == 32
    assert places(crossing) == {
        "K1": ("ALF-BET.B2", 11),
        "K2": ("ALF-BET.B2", 1789),
        "K3": ("ALF-BET.B2", 900),
    }


@pytest.mark.rule("C3", "X4")
@pytest.mark.parametrize(
    ("keys", "settings", "warning", "approach"),
    [
        ("protection: lights", "", 15, 20),
        ("protection: full-barriers", "", 15, 44),
        ("protection: lights, road_speed: 4", "", 27, 32),
        ("traffic_lights: 8", "", 23, 40),
        ("name: Slow", "warning_time: 20, lowering_time: 14, raising_time: 8", 20, 42),
    ],
)
def test_times_follow_the_site_and_the_settings(keys, settings, warning, approach):
    crossing = plan(f"{B2}, {keys}", edit=("name: Valley line", f"settings: {{{settings}}}"))
    assert (crossing.warning_time, crossing.approach_time) == (warning, approach)


@pytest.mark.rule("C3", "X9")
def test_an_approach_into_a_station_has_a_strike_in_on_each_track():
    crossing = plan("over: [{section: ALF-BET.B1, at: 300}]")
    found = places(crossing)
    assert (found["K1"], found["K1-2"], found["K5"]) == (("ALF.1", 321), ("ALF.2", 321), ("ALF-BET.B1", 0))
    assert {name: guard.wait for name, guard in crossing.guards.items()} == {"ALF.So1": 22, "ALF.So2": 22}


@pytest.mark.rule("C3")
def test_a_faster_station_moves_the_strike_in_farther_out():
    faster = ("name: Alfa", "name: Alfa\n    speed: 125")
    # 589 m at 100 km/h take as long as 736 m at 125 km/h.
    assert places(plan("over: [{section: ALF-BET.B1, at: 300}]", edit=faster))["K1"] == ("ALF.1", 174)


@pytest.mark.rule("X8")
def test_coupled_crossings_share_strike_ins_and_the_longest_holding_time():
    plans = read_network(HERE / "kinds.yaml").crossing_plans
    first, second = ([(each.name, each.at) for each in plans[name].detectors] for name in ("FIRST", "SECOND"))
    assert first[:2] == second[:2] == [("FIRST.K1", 1111), ("FIRST.K2", 3489)]
    assert plans["FIRST"].holding_time == plans["SECOND"].holding_time == 322  # 1.2 × 1,489 m at 20 km/h


@pytest.mark.rule("C3")
def test_validate_lists_the_detectors_and_reports_those_too_close(tmp_path, capsys):
    file = tmp_path / "valley.yaml"
    close = "over: [{section: ALF-BET.B2, from: {strike_in: 888}, to: {strike_in: 889}}]"
    file.write_text(text(close, "over: [{section: WEST.B1, at: 200}]"), encoding="utf-8")
    assert main(["validate", str(file)]) == 0
    printed = capsys.readouterr().out
    assert "P1.K1 is too close: 888 m from the road, where 32 s at 100 km/h need 888.9 m" in printed
    assert "P1.K2 is too close" not in printed
    assert "P2.K1 689 m outside the area, beyond WEST.B1, 889 m from the road" in printed
    assert "no signal of this area protects WEST.B1" in printed


@pytest.mark.rule("X7")
@pytest.mark.parametrize("end", ["to", "from"])
@pytest.mark.parametrize(("blocks", "is_open_to_trains"), [("[2000]", True), ("[2000, 2000]", False)])
def test_a_crossing_before_the_entry_signal_needs_a_block_signal(end, blocks, is_open_to_trains):
    network = parse_network(f"""
        id: edge
        stations:
          - id: M
            ports: [west]
            sections: {{A: {{length: 100}}, 1: {{length: 400}}}}
            links: [[west, A]]
            signals: {{Au: {{kind: entry, from: A, to: 1}}, Mo: {{kind: exit, from: 1, to: A}}}}
        lines: [{{id: WEST, {end}: M.west, blocks: {blocks}}}]
        crossings: [{{id: P1, over: [{{section: M.A}}], worked: hand}}]
    """)
    said = " ".join(warning.message for warning in warnings(network))
    assert ("no signal of this area protects M.A" in said) == is_open_to_trains
    assert ("may find it open" in said) == is_open_to_trains


@pytest.mark.rule("C5")
def test_signs_alone_are_reported_on_a_fast_line():
    faster = ("apb, speed: 100", "apb, speed: 120")
    assert warnings(parse_network(text(f"{B2}, protection: signs"))) == []
    [warning] = warnings(parse_network(text(f"{B2}, protection: signs", edit=faster)))
    assert "up to 100 km/h" in warning.message


CONTROLLED = "worked: control-signals, over: [{section: BET-GAM.B1, at: %d}]"
HALT = ("[1900, 2000, 1930]", "[1900, 2000, 1930], halts: [{id: H, at: 2500}]")


@pytest.mark.rule("X6", "X9", "R8")
@pytest.mark.parametrize(
    ("crossings", "edit", "said"),
    [
        ([f"{B2}, camera: 'javascript:alert(1)'"], None, "starts with http:// or https://"),
        ([f"{B2}, angle: 0"], None, "angle"),
        ([f"{B2}, rests_closed: true"], None, "needs worked: hand"),
        ([f"{B2}, worked: routes"], None, "needs track inside a station"),
        ([f"{B2}, worked: hand, timed_holding: true"], None, "that trains switch on"),
        ([f"{B2}, halt: longer-holding"], None, "no halt lies in its approaches"),
        ([f"{B2}, halt: second-strike-in"], HALT, "more than two thirds"),
        ([f"{B2}, coupled_with: P1"], None, "no other crossing"),
        ([f"{B2}, second_line: {{crossing: P9, distance: 20}}"], None, "no other crossing 'P9'"),
        ([f"{B2}, coupled_with: P2", B2], None, "need worked: control-signals"),
        ([f"{B2}, worked: control-signals"], ("apb, speed", "apb, main: true, speed"), "not on a main line"),
        (["over: [{section: GAM.B}], worked: control-signals"], None, "only outside stations"),
        (["over: [{section: GAM.B}], worked: automatic"], None, "where routes work it"),
        (["over: [{section: GAM.B, from: {strike_in: 900}}]"], None, "has no strike-ins"),
        (["over: [{section: GAM.B}], protection: full-barriers, traffic_lights: 11"], None, "needs 46 s"),
        (["over: [{section: ALF-BET.B2, at: 900, from: {armed_by: detector}}]"], None, "no room for P1.K4"),
        (["over: [{section: ALF-BET.B1, at: 300, from: {armed_by: detector}}]"], None, "branches"),
        (
            ["over: [{section: ALF-BET.B2, to: {armed_by: direction, switched_off_by: key}}]"],
            None,
            "not both",
        ),
        ([CONTROLLED % 2000 + ", coupled_with: P2", CONTROLLED % 3001], None, "1000 m apart at most"),
        (
            [CONTROLLED % 2000 + ", coupled_with: P2", f"{B2}, worked: control-signals"],
            None,
            "the same lines",
        ),
    ],
)
def test_what_cannot_be_built_is_refused_with_its_line(crossings, edit, said):
    with pytest.raises(BadInput) as refused:
        parse_network(text(*crossings, edit=edit or ("", "")))
    problem = next(problem for problem in refused.value.problems if said in problem.message)
    assert (problem.element, problem.line) == ("P1", VALLEY.count("\n") + 2)
