"""One run of the demo, through all that may befall it."""

import signal

import httpx
import pytest

from ctc.accounts.roles import Role
from ctc.accounts.users import add_user, seed_demo_user, stored_password
from tests.servers import TIMEOUT, demo, eventually, is_alive


@pytest.fixture(scope="module")
def server(tmp_path_factory):
    with demo(tmp_path_factory.mktemp("demo")) as server:
        yield server
    assert "Traceback" not in server.output


def _running(trains):
    return {
        train["key"]: (train["delay"], [call["actual_departure"] for call in train["calls"]])
        for train in trains
        if train["state"] == "running"
    }


def test_the_printed_link_signs_in_the_seeded_supervisor(server):
    with httpx.Client(trust_env=False, verify=False, timeout=TIMEOUT) as browser:
        browser.get(server.link)
        session = browser.get(f"{server.url}/api/v1/session").json()
    assert (session["role"], session["demo"], session["networks"][0]["id"]) == (
        "supervisor",
        True,
        "resnik-valjevo",
    )


def test_other_users_have_only_their_roles_rights(server):
    anna = server.user("anna")
    assert anna.http.get(f"{server.url}/api/v1/session").json()["demo"] is False
    assert anna.http.get("versions").status_code == 403


def test_somebodys_own_account_called_demo_is_not_promoted(db):
    add_user("demo", Role.DISPATCHER)
    user = seed_demo_user()
    assert user.role == Role.SUPERVISOR
    user.role, user.password = Role.VIEWER, stored_password("a long password")
    user.save()
    assert seed_demo_user().role == Role.VIEWER


@pytest.mark.rule("O4")
def test_snapshot_plus_deltas_equals_the_state_fetched_afresh(server):
    anna = server.user("anna")
    with anna.watch() as watcher:
        opening = watcher.next()["elements"]
        for station in ("RES", "LAJ", "VAL"):
            until = anna.clock(speed=1000, paused=False)["now"] + 600
            anna.command(f"take {station}")
            anna.instruct(f"fail {station}.Au green")
            eventually(lambda until=until: anna.clock()["now"] > until)
            anna.clock(paused=True)
            state, trains = anna.state(), anna.get("trains")["trains"]
            watcher.catch_up(state["seq"])
            watcher.until("heartbeat")
            assert watcher.elements == state["elements"] == anna.state(at=state["seq"])["elements"]
            assert _running(watcher.trains.values()) == _running(trains) != {}
    kinds = [message["type"] for message in watcher.messages]
    assert (kinds.count("snapshot"), "clock" in kinds) == (1, True)
    assert any(view.get("train") != opening[name].get("train") for name, view in watcher.elements.items())
    assert anna.get(f"trains/{trains[0]['number']}", date=trains[0]["date"]) == trains[0]


@pytest.mark.long
def test_killed_outright_it_leaves_nothing_behind_and_resumes_where_it_stood(server):
    anna = server.user("anna")
    clock = anna.clock(paused=True)
    answer = anna.send("take BAR", key="before the kill").json()
    elements, trains, children = anna.state()["elements"], anna.get("trains"), server.children()
    assert {server.child(name) for name in ("valkey", "daphne", "engine", "timers")} <= set(children)

    server.stop(signal.SIGKILL)
    eventually(lambda: not any(map(is_alive, children)))
    server.start()
    assert (anna.state()["elements"], anna.get("trains"), anna.clock()) == (elements, trains, clock)
    assert anna.send("take BAR", key="before the kill").json() == answer
    assert "does not agree" not in server.output
