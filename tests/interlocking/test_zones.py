"""A station that is divided into zones, each with a desk of its own."""

import msgspec
import pytest

from interlocking import Interlocking
from interlocking.messages import Command, DeskLink, Outage, RightsLost
from interlocking.snapshot import LogicState
from stations.errors import BadInput
from stations.reader import parse_network
from stations.table import derive_plan
from tests.interlocking.test_handover import Desks
from tests.networks import ACCEPTANCE, divided_valley_text

pytestmark = pytest.mark.rule("O12")

WEST, EAST = "BET.west", "BET.east"


def desks_at(text):
    desks = Desks()
    desks.logic = Interlocking(derive_plan(parse_network(text)))
    return desks


@pytest.fixture
def beta():
    desks = desks_at(divided_valley_text())
    desks.do("anna", "take bet.WEST")
    desks.do("boris", f"take {EAST}")
    return desks


@pytest.fixture
def junction():
    """Divided along its tracks, so that the crossover joins the zones."""
    zones = "    zones: {up: {elements: [A1, W1, 1, W3, B1]}, down: {}}\n    links:"
    desks = desks_at((ACCEPTANCE / "junction.yaml").read_text().replace("    links:", zones))
    desks.do("anna", "take JUN.up")
    desks.do("boris", "take JUN.down")
    return desks


def test_a_signal_goes_with_the_track_beyond_it_unless_it_is_listed():
    def east(zones):
        return set(derive_plan(parse_network(divided_valley_text(zones))).zones[EAST].elements)

    own = {"BET.W2", "BET.B", "BET.So1", "BET.So2", "BET.Fu", "BET.PFu"}
    assert east("{west: {}, east: {elements: [w2, B]}}") == own
    assert east("{west: {elements: ['*', So2]}, east: {elements: [W2, B, So1, Fu]}}") == own - {"BET.So2"}


@pytest.mark.parametrize(
    ("zones", "message"),
    [
        ("{x: {}}", "two or more"),
        ("{x: {}, y: {}}", "only one zone may leave out"),
        ("{x: {elements: [W11]}, y: {}}", "no element matches 'W11'; did you mean 'W1'?"),
        ("{x: {elements: [W1]}, y: {elements: [W1]}, c: {}}", "W1 is in the zone x already"),
        ("{x: {elements: [W*]}, y: {elements: [A, B]}}", "no zone has 1, 2"),
        ("{a: {elements: [Au]}, b: {}}", "an element of the station has this name too"),
        ("{x: {elements: [Au]}, y: {}}", "this zone has no track"),
        ("{x: {elements: [A]}, X: {}}", "duplicate name"),
        (
            "{x: {elements: [1]}, y: {}}, sections: {2: {length: 9, detection: 1}}",
            "shares a detector with BET.1",
        ),
    ],
)
def test_faulty_zones_are_refused(zones, message):
    with pytest.raises(BadInput) as refusal:
        parse_network(divided_valley_text(zones))
    assert message in str(refusal.value)


def test_each_desk_works_only_its_own_zone_and_the_station_counts_for_both(beta):
    assert beta.refusal("anna", "throw BET.W2 reverse") == [("not-yours", EAST, f"ask {EAST}")]
    assert beta.refusal("anna", "acknowledge BET.Fu") == [("not-yours", EAST, f"ask {EAST}")]
    assert beta.refusal("boris", "route BET.Au So1") == [("not-yours", WEST, f"ask {WEST}")]
    beta.do("boris", "route BET.Fu Mo1", "stop BET.Fu", "lighting BET night", "acknowledge BET")
    beta.do("anna", "stop BET.Au", "acknowledge BET")
    assert (beta["BET.1"]["locked"], beta["BET"]["counters"]["stop"]) == (True, 2)
    assert beta.refusal("anna", "block BET") == [("not-yours", EAST, f"ask {EAST}")]
    assert beta.refusal("anna", f"block {WEST}") == [("state", WEST, "")]


def test_a_command_that_names_the_station_is_for_its_zones(beta):
    assert beta.refusal("anna", "take BET") == [("not-yours", EAST, f"ask {EAST}")]
    assert beta.refusal("anna", "ars BET on") == [("not-yours", EAST, f"ask {EAST}")]
    assert beta["BET"]["holder"] is None
    beta.do("anna", "ask BET")
    beta.do("boris", "accept BET")
    beta.do("anna", "ars BET on")
    assert [(beta[name]["holder"], beta[name]["ars"]) for name in ("BET", WEST, EAST)] == [("anna", True)] * 3
    beta.do("anna", f"ars {EAST} off", f"leave {EAST}")
    assert (beta["BET"]["ars"], beta[WEST]["ars"]) == (False, True)
    assert beta.refusal("boris", "force-take BET") == [("not-yours", WEST, "")]
    beta.do("chief", "force-take BET")
    assert (beta["BET"]["holder"], beta["BET"]["counters"]["force-take"]) == ("chief", 1)
    beta.do("chief", "leave BET")
    assert (beta[WEST]["holder"], beta[EAST]["holder"]) == (None, None)


def test_a_right_to_the_station_covers_its_zones_but_not_the_other_way():
    desks = desks_at(divided_valley_text())
    assert desks.refusal("cica", "take BET", stations=(WEST,)) == [("not-yours", EAST, "")]
    assert desks.send("cica", f"take {WEST}", stations=(WEST,)) == []
    desks.do("local", f"take {EAST}")


@pytest.mark.rule("L3")
def test_a_line_is_worked_by_the_zone_that_it_runs_into(beta):
    beta.do("cica", "take ALF")
    assert beta.refusal("boris", "request ALF-BET BET") == [("not-yours", WEST, "")]
    beta.do("anna", "request ALF-BET BET")
    beta.do("cica", "grant ALF-BET ALF")
    beta.do("anna", "route BET.Mo1 ALF-BET")


@pytest.mark.rule("R18")
def test_a_chain_needs_each_zone_whose_signal_it_clears():
    desks = desks_at(divided_valley_text())
    desks.do("anna", f"take {WEST}", "take GAM")
    assert desks.refusal("anna", "route BET.Au BET-GAM turn") == [("not-yours", EAST, f"take {EAST}")]
    desks.do("anna", f"take {EAST}", "route BET.Au BET-GAM turn")


@pytest.mark.rule("O10")
def test_a_route_over_another_zones_points_waits_for_its_slot(junction):
    assert junction.refusal("anna", "route JUN.Au So2") == [("not-yours", "JUN.down", "queue JUN.Au So2")]
    assert junction.refusal("anna", "slot JUN.down on") == [("not-yours", "JUN.down", "ask JUN.down")]
    junction.do("anna", "queue JUN.Au So2")
    assert "has not given its slot" in junction["JUN.Au"]["queued"][0]["waiting"]
    junction.do("boris", "slot JUN.down on")
    assert junction["JUN.Au"]["end"] == "JUN.So2"
    junction.do("boris", "slot JUN.down off")
    assert junction["JUN.W2"]["locked"]


@pytest.mark.rule("O8")
def test_route_setting_needs_the_slot_too_and_gives_its_own(junction):
    def obstacles():
        return [
            each.element
            for each in junction.logic.obstacles_to(Command("route JUN.Au So2", "ars", source="ars"))
        ]

    junction.do("anna", "ars JUN.up on")
    assert obstacles() == ["JUN.down"]
    junction.do("boris", "ars JUN.down on")
    assert obstacles() == []
    junction.do("anna", "route JUN.Au So2")


@pytest.mark.rule("O10")
def test_a_slot_and_a_queue_pass_only_by_handover(junction):
    junction.do("anna", "fleet JUN.Au on")
    junction.do("boris", "slot JUN.down on", "fleet JUN.Fu on", "offer JUN.down cica")
    junction.do("cica", "accept JUN.down")
    assert (junction["JUN.down"]["slot"], junction["JUN.Fu"]["fleet"]) == (True, True)
    junction.logic.handle(RightsLost("cica", ("JUN.down",)), 0)
    assert (junction["JUN.down"]["slot"], junction["JUN.Fu"]["fleet"]) == (False, False)
    assert junction["JUN.Au"]["fleet"]
    assert [alarm["cause"] for alarm in junction["JUN.down"]["alarms"]] == ["unattended"]


@pytest.mark.rule("O11")
def test_a_lost_desk_has_one_alarm_on_its_zone_and_a_snapshot_keeps_it(beta):
    beta.logic.handle(DeskLink("boris", connected=False), 0)
    state = msgspec.json.decode(msgspec.json.encode(beta.logic.state), type=LogicState)
    beta.logic = Interlocking(beta.logic.plan, state)
    assert [len(beta[name]["alarms"]) for name in ("BET", WEST, EAST)] == [0, 0, 1]
    beta.do("anna", f"acknowledge {EAST}", "acknowledge BET.W2")
    assert beta[EAST]["holder"] == "boris"


@pytest.mark.rule("S7")
def test_an_outage_alarms_the_zone_that_has_a_signal_to_clear_again(beta):
    beta.do("anna", "route BET.Au So1")
    beta.logic.handle(Outage(over=False), 0)
    assert [beta[name]["alarm"] for name in (WEST, EAST)] == ["new", "none"]
