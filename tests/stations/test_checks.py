import pytest

from stations.checks import warnings
from stations.reader import parse_network
from tests.networks import ACCEPTANCE, corridor, double_junction, junction, resnik_valjevo, valley

JUNCTION = (ACCEPTANCE / "junction.yaml").read_text(encoding="utf-8")


def warned(old, new):
    assert old in JUNCTION
    return warnings(parse_network(JUNCTION.replace(old, new, 1), "area.yaml"))


def test_our_own_networks_give_no_warning():
    networks = (valley(), junction(), resnik_valjevo(), double_junction(), corridor(3))
    assert [warning for network in networks for warning in warnings(network)] == []


@pytest.mark.rule("L9")
def test_a_block_over_the_limit_is_named():
    assert [str(warning) for warning in warned("[1500, 1500]", "[3000, 3001]")] == [
        "area.yaml:47: WEST1.B2: 3001 m is over the limit of 3000 m for a block with axle counters"
    ]
    circuits = warned("[1500, 1500]", "[2201, 2200], track_circuit: true")
    assert [warning.element for warning in circuits] == ["WEST1.B1"]
    assert warned("[4000]", "[40000]") == []


@pytest.mark.parametrize(
    ("old", "new", "element", "message"),
    [
        ("[1500, 1500]", "[1500, 5, 1500]", "WEST1.B2", "too short"),
        ("S: {length: 300}", "S: {length: 300}\n      T: {length: 9}", "JUN.T", "no track leads"),
        ("Sh: {kind: shunt", "Sh: {kind: protecting", "JUN.Sh", "no route starts"),
        ("S: {length: 300}", "S: {length: 300, detection: W4}", "JUN.Sh", "one detector covers both"),
        ("normal: 2, reverse: S", "normal: S, reverse: 2", "JUN.D1", "swap its normal and reverse"),
        ("D1: {from: S, to: W4}", "D1: {from: W4, to: S}", "JUN.D1", "coupled with no point"),
        ("[4000]", "[4000], halts: [{id: H, name: junction, at: 9}]", "H", "also names JUN"),
    ],
)
def test_what_is_probably_not_meant_is_pointed_out(old, new, element, message):
    (warning,) = warned(old, new)
    assert warning.element == element
    assert message in warning.message


@pytest.mark.parametrize(
    ("changes", "is_miswired"),
    [
        ({}, True),
        ({"reverse: W2": "reverse: C", "reverse: W1": "reverse: C", "{A1:": "{C: {length: 50}, A1:"}, True),
        ({"toe: A2, normal: B2": "toe: B2, normal: A2"}, False),
    ],
)
def test_a_crossover_that_would_turn_a_train_back(changes, is_miswired):
    text = (ACCEPTANCE.parent / "cases" / "miswired-crossover.yaml").read_text(encoding="utf-8")
    for old, new in changes.items():
        text = text.replace(old, new)
    found = [each.element for each in warnings(parse_network(text)) if "crossover to X.W2" in each.message]
    assert found == ["X.W1"] * is_miswired
