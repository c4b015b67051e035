"""A standby's copy of the railway."""

import pytest

from ctc.control.area import NewTimetable
from ctc.engine.editions import version_of
from ctc.engine.failover import standby as following
from ctc.engine.failover.standby import Standby
from ctc.engine.rpc.protocol import Activate, Submit
from ctc.engine.writer import Writer
from ctc.journal.models import Snapshot
from ctc.timetable.model import Timetable
from tests.servers import VALLEY, eventually
from tests.states import stored


def take_over(bench, standby, monkeypatch):
    """With nothing left to read, restore or store."""
    standby.follow()
    snapshots = Snapshot.objects.count()
    for slow in (
        "failover.standby.parse_network",
        "failover.standby.layout",
        "startup.parse_network",
        "startup.recover",
    ):
        monkeypatch.setattr(f"ctc.engine.{slow}", lambda *_: pytest.fail("the standby was cold"))
    writer = Writer(bench.writer.network, standby=standby)
    assert Snapshot.objects.count() == snapshots
    return writer.railway


def test_it_keeps_up_with_traffic_and_a_new_timetable(bench, morning, monkeypatch):
    standby = Standby(bench.writer.network)
    standby.follow()
    monkeypatch.setattr(following, "recover", lambda *_: pytest.fail("it began again"))
    bench.writer._snapshot_interval = 100
    for step in range(8):
        if step == 4:
            bench.ask(Submit(NewTimetable(Timetable(morning[1].trains[:9]), "anna", "nine.csv")))
        bench.wait(200)
        standby.follow()
        assert standby.seq == bench.writer.journal.seq
    lived, taken = bench.writer.railway, take_over(bench, standby, monkeypatch)
    assert lived.world.trains
    end = lived.now + 1800
    for railway in (lived, taken):
        railway.advance(end)
    assert stored(taken) == stored(lived)


def test_it_goes_over_to_a_version_that_is_activated(bench, monkeypatch):
    bench.start()
    standby = Standby("valley")
    standby.follow()
    version = version_of("valley", VALLEY.read_text().replace("length: 650", "length: 700"), "anna")
    eventually(
        lambda: bench.ask(Activate(user="anna", version=version.number, preview=False)).get("accepted")
    )
    bench.command("take ALF", "route ALF.Au ALF.So1")
    taken = take_over(bench, standby, monkeypatch)
    assert (taken.network, taken.elements()) == (
        bench.writer.railway.network,
        bench.writer.railway.elements(),
    )


def test_a_copy_that_has_gone_wrong_is_made_again(bench, monkeypatch):
    bench.start()
    standby = Standby("valley")
    standby.follow()
    standby._copy.railway.logic.area.sections["ALF.1"].blocked = True
    bench.command("take ALF", "route ALF.Au ALF.So1")
    assert take_over(bench, standby, monkeypatch).elements() == bench.writer.railway.elements()
