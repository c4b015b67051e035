"""Against a real Mosquitto."""

import pytest

from ctc.simulation.railway import Instruction
from interlocking.messages import Detection, FieldLink
from tests.field.devices import Cable, Layout, Mosquitto, retained_on
from tests.field.rig import AT_REST, MAST, Rig, station
from tests.servers import eventually

STOP, PROCEED = "Stop; Lit; Unheld", "Diverging Approach; Lit; Unheld"
ROUTE = "route ALF.Au ALF.So2"


def set_route(rig, layout):
    rig.sees("ALF.A", occupancy="clear")
    rig.command(ROUTE)
    rig.sees("ALF.W1", position="reverse")
    rig.wait(5)  # for the simulated point in the overlap
    rig.until(lambda: layout.shows(MAST) == PROCEED)


def test_a_train_runs_in_from_simulated_track_over_real(use, broker):
    layout, rig = use(Layout(broker.port, AT_REST)), use(Rig(station(broker.port)))
    set_route(rig, layout)
    assert set(layout.got("track/turnout/1")) == {"THROWN"}

    rig.submit(Instruction("occupy WEST.B1", "test"))
    for sensor, state in [
        ("a", "ACTIVE"),
        ("w1", "ACTIVE"),
        ("a", "INACTIVE"),
        ("2", "ACTIVE"),
        ("w1", "inactive\n"),
    ]:
        layout.set(f"track/sensor/{sensor}", state)
    rig.sees("ALF.Au", route="idle")
    rig.until(lambda: layout.shows(MAST) == STOP)
    assert (rig["ALF.2"]["occupancy"], rig["ALF.W1"]["locked"], rig.alarms) == ("occupied", False, [])


@pytest.mark.rule("D1", "R12", "O2")
@pytest.mark.parametrize("cut_off", ["server", "layout"])
def test_a_cable_cut_in_mid_route_and_what_it_held_up(use, broker, cut_off):
    cable = use(Cable(broker.port))
    near, far = (cable, broker) if cut_off == "server" else (broker, cable)
    layout, rig = use(Layout(far.port, AT_REST)), use(Rig(station(near.port, timeout=2.5)))
    rig.sees("ALF.A", occupancy="clear")
    set_route(rig, layout)

    cable.is_cut = True
    layout.set("track/sensor/2", "INACTIVE")  # true now, and stale by the time that it comes through
    rig.sees("ALF.A", occupancy="unknown", locked=True)
    assert (rig["ALF.Au"]["aspect"], rig["ALF.W1"]["position"]) == ("dark", "lost")
    assert rig.alarms == [("ALF.Au", "link-lost")]

    layout.set("track/sensor/2", "ACTIVE")
    rig.steps.clear()
    cable.is_cut = False
    rig.sees("ALF.A", occupancy="clear", locked=True)
    rig.until(lambda: layout.shows(MAST) == STOP)
    assert Detection("ALF.2", "clear") not in rig.reported(Detection)
    assert (rig["ALF.Au"]["aspect"], rig["ALF.W1"]["position"], rig.alarms) == ("stop", "reverse", [])


def test_retained_messages_prove_nothing_and_repeated_ones_do(use, broker):
    layout = use(Layout(broker.port, AT_REST))
    for message in layout.repeat():
        message.wait_for_publish()
    rig = use(Rig(station(broker.port, more="")))
    rig.until(lambda: len(layout.got("ctc/alf/heartbeat")) > 3)
    assert rig["ALF.A"]["occupancy"] == "unknown"
    assert [each.state for each in rig.reported(FieldLink)] == ["starting"]

    layout.repeat()
    rig.sees("ALF.A", occupancy="clear")


def test_without_an_echo_one_silent_input_loses_the_link(use, broker):
    layout, rig = use(Layout(broker.port, AT_REST)), use(Rig(station(broker.port, timeout=1, more="")))
    rig.until(lambda: layout.repeat() and rig["ALF.A"]["occupancy"] == "clear")
    del layout.states["track/sensor/2"]
    rig.until(lambda: layout.repeat() and rig.alarms)
    assert rig["ALF.A"]["occupancy"] == "unknown"


def test_a_broker_that_restarts_gets_the_standing_orders_but_no_throw(use, broker):
    layout, rig = use(Layout(broker.port, AT_REST)), use(Rig(station(broker.port)))
    set_route(rig, layout)
    broker.close()
    rig.until(lambda: rig.alarms)
    assert rig.reported(FieldLink)[-1].why == "There is no connection to the broker."

    layout.received.clear()
    broker.start()
    rig.sees("ALF.W1", position="reverse")
    rig.until(lambda: layout.got(MAST))
    assert (set(layout.got(MAST)), layout.got("track/turnout/1")) == ({STOP}, [])

    rig.command(ROUTE)
    rig.until(lambda: layout.shows(MAST) == PROCEED)
    assert retained_on(broker) == AT_REST | {"track/turnout/1/state": "THROWN"}
    rig.close()
    eventually(lambda: layout.shows(MAST) == STOP)


@pytest.mark.rule("D2", "P3")
def test_a_payload_that_is_not_understood_is_a_fault_of_that_element(use, broker):
    layout, rig = use(Layout(broker.port, AT_REST)), use(Rig(station(broker.port)))
    rig.sees("ALF.A", occupancy="clear")
    layout.set("track/sensor/a", b"\xff" * 5000)
    layout.set("track/turnout/1/state", "INCONSISTENT")
    rig.sees("ALF.W1", position="lost")
    assert sorted(rig.alarms) == [("ALF.A", "detection-failed"), ("ALF.W1", "point-lost")]

    layout.set("track/turnout/1/state", "CLOSED")
    layout.set("track/sensor/a", "INACTIVE")
    rig.until(lambda: not rig.send("reset ALF.A"))
    rig.command("force-throw ALF.W1 normal")
    rig.turn()
    assert (rig["ALF.A"]["occupancy"], rig["ALF.W1"]["position"]) == ("unknown", "moving")
    rig.wait(1)  # neither input changes, so each answers as it stands
    rig.turn()
    assert (rig["ALF.A"]["occupancy"], rig["ALF.W1"]["position"], rig.alarms) == ("clear", "normal", [])


def test_a_broker_that_refuses_us_is_named_as_the_cause(use, tmp_path):
    broker = use(Mosquitto(tmp_path, "allow_anonymous false"))
    rig = use(Rig(station(broker.port)))
    rig.until(lambda: rig.alarms)
    assert rig.reported(FieldLink)[-1].why == "The broker refuses the user or the password."


@pytest.mark.parametrize(
    ("shows", "slow"), [("", "Diverging Approach"), (", shows: [Stop, Approach, Clear]", "Approach")]
)
def test_a_mast_is_sent_only_aspects_that_it_has(use, broker, shows, slow):
    layout = use(Layout(broker.port, AT_REST))
    mapping = station(broker.port).replace(MAST, MAST + shows)
    rig = use(Rig(mapping.replace("Diverging ", "") if shows else mapping))
    rig.sees("ALF.A", occupancy="clear")
    rig.command(ROUTE)
    rig.sees("ALF.W1", position="reverse")
    rig.wait(5)
    rig.until(lambda: layout.shows(MAST) == f"{slow}; Lit; Unheld")
    rig.command("stop ALF.Au", "callon ALF.Au")
    rig.sees("ALF.Au", aspect="callon")
    rig.until(lambda: layout.shows(MAST) != f"{slow}; Lit; Unheld")
    assert layout.shows(MAST) == STOP


def test_an_order_that_jmri_retained_does_not_outlive_the_server(use, broker):
    jmri = use(Layout(broker.port, {}, link="jmri"))
    jmri.leave(MAST, "Clear; Lit; Unheld")
    jmri.leave("track/turnout/1", "THROWN")
    rig = use(Rig(station(broker.port)))
    rig.until(lambda: retained_on(broker) == {MAST: STOP})

    jmri.leave(MAST, "Approach; Lit; Unheld")  # while the server runs, too
    rig.until(lambda: retained_on(broker) == {MAST: STOP})
    assert "" not in jmri.got(MAST)  # which would be an aspect that it lacks


def test_a_light_that_jmri_retains_as_ordered_does_not_flicker(use, broker):
    layout = use(Layout(broker.port, AT_REST))
    rig = use(Rig(station(broker.port).replace(f"mast: {MAST}", "lights: {red: stop, yellow: caution}")))
    rig.sees("ALF.A", occupancy="clear")
    rig.command("route ALF.Au ALF.So1")
    rig.until(lambda: layout.shows("yellow") == "ON")
    layout.leave("yellow", "ON")
    layout.received.clear()
    rig.until(lambda: len(layout.got("red")) >= 2)
    assert set(layout.got("yellow")) == {"ON"}
    rig.close()
    eventually(lambda: retained_on(broker)["yellow"] == "OFF")
