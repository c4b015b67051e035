"""Against a real pymodbus server."""

import pytest

from ctc.common.shipped import FIXTURES
from interlocking.messages import FieldLink
from tests.field.devices import Cable, Logo
from tests.field.rig import Rig
from tests.networks import resnik_valjevo

COUNTDOWN, BARRIERS, MARKERS, CAMERA, LIGHTS = 1, 2, 3, 4, 5
M1 = 8256

STATION = """
links:
  - id: plc
    modbus: {{host: 127.0.0.1, port: {port}, device: logo8, heartbeat: M1, poll: 0.01}}
    timeout: {timeout}
    sections:
      ALF.A: {{occupied: not I1}}
      ALF.W1: {{occupied: input 1}}
    points:
      ALF.W1: {{throw: Q1, at_normal: I3, at_reverse: I4}}
    signals:
      ALF.Au:
        lights: {{Q2: stop, Q3: [caution, slow-caution], coil 8195: clear}}
        failed: {{yellow: I5}}
"""


def crossing(port, *changes):
    """The example that comes with the product."""
    text = (FIXTURES / "field" / "logo-crossing.yaml").read_text()
    for old, new in (("logo.invalid, port: 502", f"127.0.0.1, port: {port}"), *changes):
        assert old in text
        text = text.replace(old, new)
    return Rig(text + "    timeout: 30\n", resnik_valjevo())


def start(rig, logo):
    rig.sees("PP1", health="ok")
    rig.wait(8)
    rig.until(lambda: rig["PP1"]["state"] == "open" and logo.outputs == set())


@pytest.mark.rule("X1", "X3", "X4", "X5", "X10")
def test_the_logo_crossing(use):
    logo = use(Logo())
    rig = use(crossing(logo.port))
    start(rig, logo)
    for level in (True, False):
        rig.until(lambda: logo.coil(M1) == level)  # noqa: B023

    logo.inputs = {1}
    rig.until(lambda: logo.outputs == {LIGHTS, COUNTDOWN, CAMERA})
    rig.wait(30)
    rig.until(lambda: logo.outputs == {LIGHTS, BARRIERS, CAMERA})
    assert (rig["PP1"]["state"], rig["PP1"]["axles"]) == ("closed", 1)

    logo.inputs = {2, 3}
    rig.sees("PP1", state="raising")
    rig.wait(8)
    rig.until(lambda: logo.outputs == {MARKERS})

    logo.inputs = {4}
    rig.sees("PP1", health="failed", faults=["lights"], failures=1)
    logo.inputs = {5}
    rig.sees("PP1", faults=["barrier"], broken_barriers=1)


@pytest.mark.rule("X5")
def test_a_counter_and_end_switches(use):
    logo = use(Logo())
    logo.inputs, logo.counter = {7}, 65_530
    rig = use(crossing(logo.port, ("K1: I1", "K1: register 0"), ("lower: Q2", "lower: Q2, down: I6, up: I7")))
    start(rig, logo)
    logo.counter = 14
    rig.sees("PP1", axles=20)
    rig.wait(25)
    assert rig["PP1"]["state"] == "lowering"
    logo.inputs = {6}
    rig.sees("PP1", state="closed")

    logo.inputs = set()  # somebody lifts it
    rig.sees("PP1", state="lowering")
    rig.wait(20)
    assert rig["PP1"]["faults"] == ["not-down"]


@pytest.mark.rule("D1", "R12", "S3")
def test_a_cable_cut_in_mid_route(use):
    logo = use(Logo())
    logo.inputs = {1, 3}
    cable = use(Cable(logo.port))
    rig = use(Rig(STATION.format(port=cable.port, timeout=2.5)))
    rig.sees("ALF.A", occupancy="clear")
    rig.command("route ALF.Au ALF.So2")
    rig.until(lambda: logo.outputs == {1, 2})
    logo.inputs = {1, 4}
    rig.wait(5)
    rig.until(lambda: logo.outputs == {1, 3})

    cable.is_cut = True
    rig.sees("ALF.A", occupancy="unknown", locked=True)
    assert rig.alarms == [("ALF.Au", "link-lost")]
    cable.is_cut = False
    rig.sees("ALF.W1", position="reverse", occupancy="clear")
    rig.until(lambda: logo.outputs == {1, 2})
    assert rig.alarms == []

    logo.inputs = {1, 3, 4, 5}
    rig.sees("ALF.W1", position="lost")
    assert rig["ALF.Au"]["failed_lamps"] == ["yellow"]


@pytest.mark.parametrize(("old", "new"), [("input 1", "input 900"), ("coil 8195", "coil 900")])
def test_an_address_that_the_plc_lacks_is_named(use, old, new):
    rig = use(Rig(STATION.format(port=use(Logo()).port, timeout=30).replace(old, new)))
    rig.until(lambda: rig.alarms)
    assert rig.reported(FieldLink)[-1].why == f"The PLC refuses {new}."


@pytest.mark.rule("X4")
def test_a_barrier_that_is_called_back_before_it_has_moved_answers_as_it_stands(use):
    logo = use(Logo())
    logo.inputs = {7}
    rig = use(crossing(logo.port, ("lower: Q2", "lower: Q2, down: I6, up: I7")))
    start(rig, logo)
    rig.command("close PP1")
    rig.wait(16)
    assert rig["PP1"]["state"] == "lowering"
    rig.command("open PP1")
    rig.turn()
    assert rig["PP1"]["state"] == "raising"
    rig.wait(1)
    rig.turn()
    assert (rig["PP1"]["state"], rig["PP1"]["faults"]) == ("open", [])
