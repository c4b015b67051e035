"""What web processes and engines make of the failures that they see."""

from collections import deque

import pytest
from django.db import OperationalError

from ctc.monitoring import history
from ctc.monitoring.effects import PartHealth
from ctc.monitoring.models import SystemEvent


@pytest.fixture(autouse=True)
def afresh(db, monkeypatch):
    monkeypatch.setenv("CTC_NETWORKS", "valley")
    monkeypatch.setattr(history, "_waiting", deque())


def stored():
    history.store_waiting()
    return list(SystemEvent.objects.order_by("began").values_list("name", "state", "began", "ended"))


def failed(kind, name, state, lasted=0, **more):
    return PartHealth(kind, name, "failed", state, lasted=lasted, **more)


def test_an_engines_and_two_web_processes_accounts_of_a_channels_fault_make_one_event():
    first, second = history.FailureWatcher(), history.FailureWatcher()
    first.see([failed("channel", "B", "shut-out", 1, network="valley", process="b")], [], 101)
    history.record(failed("channel", "B", "shut-out", network="valley"), 100, 100)
    second.see([failed("channel", "B", "shut-out", 2, network="valley", process="b")], [], 102)
    assert stored() == [("B", "shut-out", 100, None)]
    first.see([], [], 110)
    second.see([], [], 111)
    history.record(failed("channel", "B", "shut-out", network="valley"), 200, 200)
    assert stored() == [("B", "shut-out", 100, 111), ("B", "shut-out", 200, 200)]


def test_a_failure_does_not_end_by_becoming_unknown_and_is_ended_by_the_next_web_process():
    watcher = history.FailureWatcher()
    watcher.see([failed("link", "plc", "lost")], [], 100)
    watcher.see([PartHealth("link", "plc", "unknown", "unknown")], [], 110)
    assert stored() == [("plc", "lost", 100, None)]
    history.FailureWatcher().see([], [failed("web", "", "ended", 5)], 120)
    assert stored() == [("plc", "lost", 100, 120), ("", "ended", 115, 120)]


def test_the_databases_own_outage_is_stored_after_it(monkeypatch):
    def fail(_):
        raise OperationalError

    watcher = history.FailureWatcher()
    watcher.see([failed("database", "SQLite", "away")], [], 100)
    with monkeypatch.context() as away, pytest.raises(OperationalError):
        away.setattr(SystemEvent, "save", fail)
        history.store_waiting()
    watcher.see([], [], 130)
    assert stored() == [("SQLite", "away", 100, 130)]


def test_trials_are_left_out_and_only_the_newest_are_kept(monkeypatch):
    monkeypatch.setattr(history, "KEPT", 2)
    for moment in (10, 20, 30):
        history.record(failed("engine", "valley", "ended"), moment, moment + 1)
    history.record_engine("valley~trial-1", "started")
    assert stored() == [("valley", "ended", 20, 21), ("valley", "ended", 30, 31)]
