"""Two real engines, one of which is killed, paused, or cut off from its journal."""

import sqlite3
import time
from contextlib import closing, contextmanager, suppress

import psutil
import pytest

from tests.servers import VALLEY, eventually, serve


@pytest.fixture(scope="module")
def server(tmp_path_factory):
    with serve(tmp_path_factory.mktemp("standby"), VALLEY, "--standby") as server:
        server.user("anna").command("take ALF")
        yield server
    assert "Traceback" not in server.output


def engines(server):
    """The active one and the standby, once both are ready."""

    def both():
        answer = server.user("chief", "supervisor").http.get(f"{server.url}/api/v1/system")
        parts = answer.json()["parts"] if answer.status_code == 200 else []
        pids = {
            each["state"]: each["pid"]
            for each in parts
            if each["kind"] == "engine" and each["health"] == "ok"
        }
        with suppress(KeyError, psutil.NoSuchProcess):
            return psutil.Process(pids["active"]), psutil.Process(pids["standby"])

    return eventually(both)


def insist(desk, command, key):
    """As a careful client does: again with the same key, until it is answered."""
    return eventually(lambda: (answer := desk.send(command, key=key)).status_code != 503 and answer).json()


def starts(desk, after):
    return [each for each in desk.events(after) if each["summary"] == "The engine has started."]


@contextmanager
def paused(*processes):
    for process in processes:
        process.suspend()
    try:
        yield
    finally:
        for process in processes:
            with suppress(psutil.NoSuchProcess):  # the watchdog ends one that keeps SQLite locked
                process.resume()


def test_the_standby_takes_over_from_a_killed_engine(server):
    anna = server.user("anna")
    active, standby = engines(server)
    first = insist(anna, "route ALF.Au ALF.So1", "before the kill")
    with anna.watch() as console:
        console.until("snapshot")
        active.kill()
        assert insist(anna, "route ALF.Au ALF.So1", "before the kill") == first
        seq = insist(anna, "block ALF.3", "after the kill")["seq"]
        console.catch_up(seq)
        assert console.elements == anna.state(at=console.seq)["elements"]
    assert anna.element("ALF.W1")["locked"]
    eventually(lambda: engines(server)[0] == standby)


def test_a_paused_engine_is_replaced_and_wakes_as_the_standby(server):
    anna = server.user("anna")
    active, standby = engines(server)
    before = anna.state()["seq"]
    with paused(active):
        seq = insist(anna, "lighting ALF night", "during the pause")["seq"]
        insist(anna, "lighting ALF day", "")  # the paused engine is sent this too
    eventually(lambda: engines(server)[0] == standby)
    said = [each["summary"] for each in anna.events(before) if each["kind"] == "command"]
    assert said == ["anna: lighting ALF night", "anna: lighting ALF day"]
    assert starts(anna, before)[0]["seq"] < seq


@pytest.mark.rule("S7", "R12")
def test_signals_stand_at_stop_after_both_have_been_paused(server):
    anna = server.user("anna")
    both = engines(server)
    insist(anna, "route ALF.Au ALF.So1", "before the outage")
    eventually(lambda: anna.element("ALF.Au")["aspect"] == "caution")
    with paused(*both):
        time.sleep(2.3)
    insist(anna, "acknowledge ALF.Au", "after the outage")
    assert (anna.element("ALF.Au")["aspect"], anna.element("ALF.Au")["route"]) == ("stop", "locked")
    assert [alarm["cause"] for alarm in anna.element("ALF")["alarms"]] == ["outage"]
    insist(anna, "route ALF.Au ALF.So1", "once more")
    assert anna.element("ALF.Au")["aspect"] == "caution"


@pytest.mark.sqlite
def test_nothing_is_answered_while_the_journal_cannot_be_written(server):
    anna = server.user("anna")
    both = set(engines(server))
    before = anna.state()["seq"]
    with closing(sqlite3.connect(server.data / "ctc.sqlite3", timeout=30, isolation_level=None)) as database:
        database.execute(
            "CREATE TRIGGER full BEFORE INSERT ON journal_entry BEGIN SELECT RAISE(ABORT, 'full'); END"
        )
        refusal = anna.send("block ALF.2", key="full disk")
        assert refusal.status_code == 503
        assert "journal cannot be written" in refusal.json()["detail"]
        assert not server.is_healthy()
        database.execute("DROP TRIGGER full")
    assert insist(anna, "block ALF.2", "full disk")["accepted"]
    assert [each["summary"] for each in anna.events(before)].count("anna: block ALF.2") == 1
    assert set(engines(server)) == both, "neither had to be started again"
