"""What the desks bring to the journal must replay without the accounts, and without the sockets."""

from types import SimpleNamespace

import pytest

from ctc.accounts.models import User
from ctc.engine.requests import desks
from ctc.engine.rpc.protocol import CheckCommand, ReportPresence, Rights


@pytest.mark.rule("O6")
def test_rights_a_handover_and_a_lost_desk_outlast_a_killed_engine(bench, monkeypatch, settings):
    wall = SimpleNamespace(monotonic=lambda: 0)
    monkeypatch.setattr(desks, "time", wall)
    User.objects.create(username="boris", role="dispatcher")
    bench.start()
    assert not bench.send("take ALF", "local", rights=Rights(("BET",)))["accepted"]
    bench.command("take ALF", "offer ALF boris")
    bench.ask(ReportPresence(["anna"]))
    for seconds, alarm in ((settings.DESK_GRACE, "none"), (settings.DESK_GRACE + 1, "new")):
        wall.monotonic = lambda seconds=seconds: seconds
        bench.handler.review_desks()
        assert bench["ALF"]["alarm"] == alarm
    bench.writer.publish()
    before = bench["ALF"]

    bench.start()

    assert bench["ALF"] == before
    assert (before["holder"], before["offered_to"]) == ("anna", "boris")
    bench.ask(ReportPresence(["anna"]))
    assert [alarm["active"] for alarm in bench["ALF"]["alarms"]] == [False]


@pytest.mark.rule("O11")
def test_a_desk_lost_during_a_restart_is_missed_and_a_program_with_no_socket_is_not(
    bench, monkeypatch, settings
):
    wall = SimpleNamespace(monotonic=lambda: 0)
    monkeypatch.setattr(desks, "time", wall)
    bench.start()
    for user, station in (("anna", "ALF"), ("boris", "BET"), ("program", "GAM")):
        bench.send(f"take {station}", user)
    bench.ask(ReportPresence(["anna", "boris"]))

    bench.start()
    wall.monotonic = lambda: settings.DESK_GRACE + 1
    bench.ask(ReportPresence(["boris"]))
    bench.handler.review_desks()

    assert [bench[name]["alarm"] for name in ("ALF", "BET", "GAM")] == ["new", "none", "none"]


@pytest.mark.rule("O10", "O11")
@pytest.mark.parametrize(
    "change", [{"is_active": False}, {"role": "viewer"}, {"stations": {"valley": ["GAM"]}}]
)
@pytest.mark.parametrize("engine", ["running", "away"])
def test_an_account_that_is_changed_behind_the_engines_back_loses_its_stations(bench, change, engine):
    User.objects.create(username="anna", role="dispatcher")
    bench.start()
    bench.command("take ALF", "block ALF.1", "queue ALF.Au ALF.So1")
    User.objects.update(**change)

    bench.handler.review_desks() if engine == "running" else bench.start()
    bench.writer.publish()
    User.objects.update(is_active=True, role="dispatcher", stations=None)
    bench.start()

    assert (bench["ALF"]["holder"], bench["ALF"]["absent"], bench["ALF.Au"]["queued"]) == (None, "anna", [])


@pytest.mark.rule("O6")
def test_a_station_is_offered_only_to_a_user_who_may_work_it(bench):
    User.objects.create(username="boris", role="dispatcher")
    User.objects.create(username="local", role="dispatcher", stations={"valley": ["BET"]})
    User.objects.create(username="gone", role="dispatcher", is_active=False)
    User.objects.create(username="guest", role="viewer")
    bench.start()
    bench.command("take ALF", "OFFER alf BORIS")
    for user in ("nobody", "local", "gone", "guest"):
        text = f"offer ALF {user}"
        for answer in (bench.ask(CheckCommand(text, "anna")), bench.send(text)):
            (obstacle,) = answer["obstacles"]
            assert user in obstacle["message"]
    assert bench["ALF"]["offered_to"] == "boris"
