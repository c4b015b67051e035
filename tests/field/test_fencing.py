"""A link writes only while its engine's lease is good, whatever it has been told to drive."""

from ctc.field.gateway import Gateway
from tests.field.devices import Layout, Logo
from tests.field.rig import AT_REST, MAST, Rig, station
from tests.field.test_modbus import M1, crossing
from tests.servers import eventually


def fence(rig, may_drive):
    rig.gateway = Gateway(rig.plan.links[0], may_drive)
    return rig


def test_a_lease_that_ends_between_two_orders_lets_no_second_out(use, broker):
    verdicts = iter([True, True])  # for the round of orders, and for the first of them
    layout = use(Layout(broker.port, AT_REST))
    rig = use(fence(Rig(station(broker.port)), lambda: next(verdicts, False)))
    rig.until(lambda: rig.alarms == [("ALF.Au", "link-lost")])
    rig.idle(0.7)
    assert len(layout.got(MAST) + layout.got("track/turnout/1") + layout.got("ctc/alf/heartbeat")) == 1


def test_an_abandoned_link_falls_silent(use):
    logo = use(Logo())
    rig = use(crossing(logo.port))
    rig.until(lambda: logo.coil(M1))
    rig.gateway.abandon()
    eventually(lambda: not rig.gateway._link._thread.is_alive())
    before = logo.coil(M1), logo.outputs
    rig.idle(0.7)
    assert (logo.coil(M1), logo.outputs) == before
