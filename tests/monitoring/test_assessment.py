"""What is made of the parts' reports. Times are seconds by Redis's clock, at which it is now 1000."""

from dataclasses import replace
from itertools import count

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from ctc.monitoring import effects
from ctc.monitoring.assessment import Expected, assess, job_holders
from ctc.monitoring.database import DatabaseStatus
from ctc.monitoring.registry import Heartbeat, RegistryState
from ctc.monitoring.status import PartStatus

NOW = 1000
EXPECTED = Expected(["valley"], None, None, "", {"timers": True, "optimiser": False})
DATABASE = DatabaseStatus("SQLite", "here", {"free": 1e10})
_pids = count(100)


def entry(kind, name, state, *, heard=NOW, sent=None, started=0, since=0, host="a", by=None, **more):
    pid = by.pid if by else next(_pids)
    return Heartbeat(
        PartStatus(kind, name, state, **more), f"p{pid}", host, pid, 1, started, since, heard, sent or heard
    )


ENGINE = entry("engine", "valley", "active")
WEB = entry("web", "", "serving")
TIMERS = entry("worker", "timers", "ready")
USUAL = [ENGINE, WEB, TIMERS]


def judged(alive, dead=(), database=DATABASE, reading=None, **expected):
    present = frozenset(each.process for each in alive)
    heard = RegistryState(NOW, [*alive, *dead], present, **reading or {})
    return assess(heard, database, replace(EXPECTED, **expected), "here")


def states(assessment, kind):
    return [(each.health, each.state) for each in assessment.parts if each.kind == kind]


def troubles(assessment):
    return [each for each in assessment.parts if each.effect]


def test_a_worker_that_was_never_needed_is_no_fault():
    assessment = judged(USUAL)
    assert assessment.level == "ok"
    assert states(assessment, "worker") == [("ok", "ready"), ("idle", "idle")]


@pytest.mark.parametrize(("waited", "state"), [(2, "starting"), (45, "missing")])
def test_it_is_one_once_work_has_waited_for_it(waited, state):
    assessment = judged(USUAL, reading={"waiting": {"optimiser": 1}, "unattended": {"optimiser": waited}})
    assert states(assessment, "worker")[1][1] == state
    assert (assessment.level == "degraded") == (state == "missing")


def test_a_killed_process_is_failed_at_once_and_a_paused_one_after_its_silence():
    killed = entry("worker", "timers", "ready", heard=NOW - 0.5)
    paused = entry("worker", "timers", "ready", heard=NOW - 60)
    assert states(judged([ENGINE, WEB], [killed]), "worker")[0] == ("failed", "ended")
    (found,) = troubles(judged([ENGINE, WEB, paused]))
    assert (found.state, found.lasted, found.pid) == ("silent", 60, paused.pid)


@pytest.mark.parametrize(("state", "health"), [("ready", "failed"), ("busy", "ok")])
def test_a_loop_that_hangs_is_silent_though_its_process_lives_unless_it_said_that_it_is_busy(state, health):
    worker = entry("worker", "timers", state, heard=NOW - 20, sent=NOW)
    assert states(judged([ENGINE, WEB, worker]), "worker")[0][0] == health


def test_a_report_from_the_future_proves_nothing():
    assert judged([ENGINE, WEB, entry("worker", "timers", "ready", heard=NOW + 3600)]).level == "degraded"


def test_an_expected_part_has_time_to_start_and_is_then_missing():
    young = [entry(each.part.kind, each.part.name, each.part.state, started=NOW - 5) for each in USUAL]
    assert judged(young, engines=2).level == "ok"
    (found,) = troubles(judged(USUAL, engines=2))
    assert (found.state, found.effect) == ("missing", effects.NO_STANDBY)


def test_a_network_with_only_a_standby_or_with_no_engine_cannot_be_worked():
    for engines in ([], [entry("engine", "valley", "standby")]):
        assessment = judged([*engines, WEB, TIMERS])
        assert (assessment.level, troubles(assessment)[0].effect) == ("failed", effects.NO_ENGINE)


def test_the_database_is_blamed_only_if_no_engine_can_write_to_it():
    stalled = entry("engine", "valley", "stalled")
    assert [each.effect for each in troubles(judged([*USUAL, stalled]))] == [effects.NO_STANDBY]
    assert states(judged([WEB, TIMERS, stalled]), "database") == [("failed", "read-only")]


def test_an_engine_that_has_been_taken_over_from_is_never_shown_as_active():
    heir = entry("engine", "valley", "active", since=NOW - 1)
    assessment = judged([*USUAL, heir], engines=2)
    assert states(assessment, "engine") == [("ok", "active"), ("failed", "silent")]
    assert [each.pid for each in troubles(assessment)] == [ENGINE.pid]


def test_a_new_process_replaces_only_one_and_by_choice_that_of_its_own_machine():
    here, there = (entry("web", "", "serving", heard=500 + n, host=host) for n, host in enumerate("ab"))
    assessment = judged([*USUAL, entry("web", "", "serving", started=600)], [here, there])
    assert [(each.host, each.spare) for each in troubles(assessment)] == [("b", True)]


def test_a_process_that_was_stopped_is_missed_only_if_the_system_is_short_of_it():
    stopped = entry("web", "", "stopped", heard=900)
    assert (judged(USUAL, [stopped]).level, judged(USUAL, [stopped]).obsolete) == ("ok", [stopped])
    (found,) = troubles(judged(USUAL, [stopped], web=2))
    assert (found.state, found.lasted, found.spare) == ("stopped", 100, False)


def test_what_is_left_of_a_closed_trial_is_cleared_away_unseen():
    trial = entry("engine", "trial.1", "active", heard=900)
    assessment = judged(USUAL, [trial])
    assert (assessment.level, assessment.obsolete) == ("ok", [trial])


def test_without_redis_nothing_but_this_process_and_the_database_is_called_sound():
    assessment = judged([WEB], [ENGINE, TIMERS], reading={"away": 7})
    assert [each.kind for each in assessment.parts if each.health == "ok"] == ["web", "database"]
    assert [(each.kind, each.lasted) for each in troubles(assessment)] == [("redis", 7)]
    assert (assessment.level, assessment.obsolete) == ("failed", [])


def test_just_after_redis_is_back_nobody_is_blamed_and_nobody_forgotten():
    assessment = judged([WEB, ENGINE], [TIMERS], reading={"settling": True})
    assert states(assessment, "worker")[0] == ("unknown", "unknown")
    assert (assessment.level, troubles(assessment), assessment.obsolete) == ("degraded", [], [])


@pytest.mark.rule("O7")
@pytest.mark.parametrize(
    ("votes", "running", "level"),
    [
        ("agreed agreed agreed", "ABC", "ok"),
        ("agreed agreed catching-up", "ABC", "degraded"),
        ("agreed shut-out agreed", "ABC", "degraded"),
        ("agreed agreed agreed", "AB", "degraded"),
        ("agreed shut-out agreed", "AB", "failed"),
        ("shut-out shut-out agreed", "ABC", "failed"),
    ],
)
def test_channels_are_as_good_as_their_processes_and_their_votes(votes, running, level):
    said = [
        entry("vote", letter, state, by=ENGINE, network="valley")
        for letter, state in zip("ABC", votes.split(), strict=True)
    ]
    processes = [entry("channel", letter, "running") for letter in running]
    assert judged([*USUAL, *said, *processes], channels="ABC").level == level


def test_a_link_is_as_the_active_engine_says_and_unknown_without_one():
    old = entry("link", "yard", "up", network="valley", heard=900)
    lost = entry("link", "yard", "lost", network="valley", by=ENGINE, detail="Why.")
    assert [(each.state, each.detail) for each in troubles(judged([*USUAL, lost], [old]))] == [
        ("lost", "Why.")
    ]
    assert states(judged([WEB, TIMERS], [old]), "link") == [("unknown", "unknown")]


@pytest.mark.parametrize(
    ("database", "state", "level"),
    [({"away": 3}, "away", "failed"), ({"figures": {"free": 1e6}}, "nearly-full", "degraded")],
)
def test_the_database_may_be_away_or_nearly_full(database, state, level):
    assessment = judged(USUAL, database=replace(DATABASE, **database))
    assert (states(assessment, "database")[0][1], assessment.level) == (state, level)


@settings(derandomize=True, max_examples=100, deadline=None)
@given(st.lists(st.sampled_from(["start", "kill oldest", "kill newest"]), max_size=25))
def test_whatever_comes_and_goes_the_missed_make_up_the_most_that_ever_ran_together(history):
    register, alive, most = [], [], 0
    for now, step in enumerate(history):
        if step == "start":
            alive.append(entry("web", "", "serving", started=now))
        elif alive:
            killed = alive.pop(0 if step == "kill oldest" else -1)
            register.append(entry("web", "", "serving", started=killed.started, heard=now, by=killed))
        most = max(most, len(alive))
        holders = job_holders(register + alive, alive.__contains__, 0, exact=False)
        assert len(holders.missed) == most - len(alive)
        register = [each for each in register if each not in holders.obsolete]
        assert len(register) <= 2 * most
