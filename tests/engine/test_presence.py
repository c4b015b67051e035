"""What the desks bring to the journal must replay without the accounts, and without the sockets."""

from types import SimpleNamespace

import pytest

from ctc.engine.requests import desks
from ctc.engine.rpc.protocol import ReportPresence, Rights


@pytest.mark.rule("O6")
def test_rights_a_handover_and_a_lost_desk_outlast_a_killed_engine(bench, monkeypatch, settings):
    wall = SimpleNamespace(monotonic=lambda: 0)
    monkeypatch.setattr(desks, "time", wall)
    bench.start()
    assert not bench.send("take ALF", "local", rights=Rights(("BET",)))["accepted"]
    bench.command("take ALF", "offer ALF boris")
    bench.ask(ReportPresence(["anna"]))
    for seconds, alarm in ((settings.DESK_GRACE, "none"), (settings.DESK_GRACE + 1, "new")):
        wall.monotonic = lambda seconds=seconds: seconds
        bench.handler.report_lost_desks()
        assert bench["ALF"]["alarm"] == alarm
    bench.writer.publish()
    before = bench["ALF"]

    bench.start()

    assert bench["ALF"] == before
    assert (before["holder"], before["offered_to"]) == ("anna", "boris")
    bench.ask(ReportPresence(["anna"]))
    assert [alarm["active"] for alarm in bench["ALF"]["alarms"]] == [False]
