"""Two `ctc serve` on one PostgreSQL and one Redis. The second machine's clock is an hour slow."""

import os
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from pathlib import Path

import httpx
import psutil
import pytest
import redis
from ninja.errors import HttpError
from websockets.exceptions import ConnectionClosed, InvalidStatus

from ctc.web.rates import RateLimit
from tests.outside_redis import OutsideRedis
from tests.postgres import Postgres
from tests.servers import JUNCTION, VALLEY, Desk, ctc, eventually, serve

pytestmark = pytest.mark.long

SLOW_CLOCK = "import time\ntrue = time.time\ntime.time = lambda: true() - 3600\n"


@pytest.fixture(scope="module")
def database():
    with Postgres() as postgres:
        yield postgres


@pytest.fixture(scope="module")
def outside():
    with OutsideRedis() as server:
        yield server


@pytest.fixture(scope="module")
def env(database, outside):
    return {"DATABASE_URL": database.database(), "REDIS_URL": outside.url}


@pytest.fixture(scope="module")
def desks(tmp_path_factory, env):
    """One supervisor, at each of the servers."""
    one, other = tmp_path_factory.mktemp("one"), tmp_path_factory.mktemp("other")
    (other / "sitecustomize.py").write_text(SLOW_CLOCK)
    path = os.pathsep.join([str(other), str(Path(__file__).parents[2])])
    with (
        serve(one, VALLEY, JUNCTION, "--engines", 2, "--web", 2, env=env) as first,
        serve(other, VALLEY, env=env | {"PYTHONPATH": path}) as second,
    ):
        here = first.user("chief", "supervisor")
        there = Desk(second, "chief", here.token, "")
        yield here, there
        there.http.close()
    assert "Traceback" not in first.output + second.output


def test_networks_are_spread_over_engines(desks):
    commands = [child.cmdline()[4:] for child in desks[0].server.children()]
    assert [words for words in commands if "engine" in words] == [
        ["engine", "valley"],
        ["engine", "junction"],
    ]
    assert sum("daphne" in words for words in commands) == 2


def test_commands_through_both_go_in_one_journal_once(desks):
    desks[0].command("take ALF")

    def send(number):
        return desks[number % 2].send(f"describe ALF.2 T{number // 2}", key=f"k{number // 2}").json()["seq"]

    with ThreadPoolExecutor(4) as senders:
        answered = list(senders.map(send, range(20)))
    assert answered[::2] == answered[1::2]
    described = [event["seq"] for event in desks[1].events() if "describe" in (event["command"] or "")]
    assert described == sorted(answered[::2])


def test_a_token_revoked_at_one_closes_its_socket_at_the_other(desks):
    here, there = desks
    hired = here.server.hire("vera", "viewer")
    vera = Desk(there.server, "vera", hired.token, "")
    with closing(vera.http), vera.watch() as watcher:
        watcher.until("snapshot")
        here.http.patch(f"{here.server.url}/api/v1/users/vera", json={"active": False}).raise_for_status()
        with pytest.raises(ConnectionClosed, match="4401"):
            watcher.until("never")


def test_one_name_is_given_out_once(desks):
    def add(number):
        desk, name = desks[number % 2], "Ana" if number % 4 < 2 else "ana"
        return desk.http.post(f"{desk.server.url}/api/v1/users", json={"name": name, "role": "viewer"})

    with ThreadPoolExecutor(8) as senders:
        assert sorted(answer.status_code for answer in senders.map(add, range(8))) == [201] + [422] * 7


def test_a_rate_limit_is_shared_between_processes(outside, monkeypatch):
    monkeypatch.setenv("REDIS_URL", outside.url)
    here, there = (RateLimit(rate=0.001, burst=3, name="test") for _ in range(2))
    for limit in (here, there, here):
        limit.spend("anna")
    with pytest.raises(HttpError):
        there.spend("anna")
    there.spend("boris")
    with redis.Redis.from_url(outside.url) as client:
        assert [client.ttl(key) > 0 for key in client.keys("*:rate:test/*")] == [True, True]


def test_a_server_that_could_not_reach_the_engine_is_refused(desks, env, tmp_path):
    alone = ctc("serve", VALLEY, "--data", tmp_path, "--port", 0, env={"DATABASE_URL": env["DATABASE_URL"]})
    assert (alone.returncode, "the same REDIS_URL" in alone.stderr) == (2, True), alone.stderr


def test_without_the_database_all_is_answered_503_and_then_all_comes_back(desks, database):
    desk = desks[0]
    processes = set(psutil.Process(desk.server.process.pid).children())
    with httpx.Client(base_url=desk.server.url, trust_env=False, verify=False, timeout=60) as browser:
        browser.get(link := desk.link)
        database.stop()
        try:
            for address in ("/healthz", "/api/v1/session", link):
                assert browser.get(address).status_code == 503, address
            assert browser.get("/").status_code == 200
            assert desk.send("block ALF.1").json()["error"] == "unavailable"
            with pytest.raises(InvalidStatus, match="503"), desk.watch():
                pass
        finally:
            database.start()
        eventually(lambda: browser.get("/api/v1/session").status_code == 200)
    eventually(lambda: desks[1].send("block ALF.1", key="back").status_code == 200)
    assert processes == set(psutil.Process(desk.server.process.pid).children())


@pytest.mark.rule("O7")
def test_the_second_takes_over_although_its_clock_is_behind(desks):
    here, there = desks
    assert here.server.stop() == 0
    eventually(lambda: there.send("block ALF.A", key="after").status_code == 200)
    assert there.element("ALF")["holder"] == "chief"
    verified = ctc("journal", "verify", "--data", there.server.data, env=there.server._env)
    assert verified.returncode == 0, verified.stdout
