"""A server's processes: how they start, fail and stop."""

import signal
import socket
import subprocess
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest

from ctc.processes.broker import embedded_redis
from tests.servers import VALLEY, ctc, eventually, is_alive, paused, serve


@pytest.fixture(scope="module")
def server(tmp_path_factory):
    folder = tmp_path_factory.mktemp("serve") / ("a path too long for a socket, š?#% " * 4)
    folder.mkdir()
    with serve(folder, VALLEY) as server:
        anna = server.user("anna")
        anna.command("take ALF")
        anna.command("route ALF.Au ALF.So1")
        yield server


def refusal(*words, **options):
    ended = ctc(*words, **options)
    assert (ended.returncode, "Traceback" in ended.stderr) == (2, False), ended.stderr
    return ended.stderr


def test_it_follows_the_wall_clock(server):
    before = time.time()
    assert before <= server.user("anna").clock()["now"] <= time.time()


def test_the_optimiser_s_worker_is_not_started_before_it_is_needed(server):
    assert server.user("anna").get("outlook")["advice"] == []
    assert server.child("optimiser") is None


def test_its_redis_is_out_of_other_users_reach(server):
    socket_path = Path(server.child("engine").environ()["REDIS_URL"].removeprefix("unix://"))
    assert socket_path.parent.stat().st_mode & 0o077 == 0
    assert server.child("valkey").net_connections("inet") == []


def test_a_folder_or_a_port_in_use_is_refused(server, tmp_path):
    assert "another server has this data folder open" in refusal("serve", VALLEY, "--data", server.data)
    assert "already in use" in refusal("serve", VALLEY, "--data", tmp_path, "--port", server.port)


def test_bad_files_are_refused_before_anything_is_made(tmp_path):
    bad, data = tmp_path / "bad", ["--data", tmp_path / "data", "--port", 0]
    bad.write_text(VALLEY.read_text().replace("toe: A", "toe: Z"))
    assert f"{bad}:" in refusal("serve", bad, *data)
    assert str(bad) in refusal("serve", VALLEY, "--timetable", bad, *data)
    assert "has the id valley too" in refusal("serve", VALLEY, VALLEY, *data)
    assert not (tmp_path / "data").exists()


def test_a_redis_that_is_not_there_is_refused(tmp_path):
    env = {"REDIS_URL": f"unix://{tmp_path}/none"}
    assert "REDIS_URL" in refusal("serve", VALLEY, "--data", tmp_path, "--port", 0, env=env)


def test_while_the_engine_is_away_there_is_no_heartbeat_and_no_late_command(server):
    anna, engine = server.user("anna"), server.child("engine")
    with anna.watch() as watcher:
        watcher.until("heartbeat")
        with paused(engine):
            answer = anna.send("block ALF.2")
            assert (answer.status_code, answer.json()["error"]) == (503, "unavailable")
            heard = len(watcher.messages)
            with pytest.raises(TimeoutError):
                while True:
                    watcher.next(0.1)
            assert len(watcher.messages) - heard <= 2, "five seconds have passed"
        watcher.until("heartbeat")
    assert not anna.element("ALF.2")["blocked"]


@pytest.mark.parametrize("word", ["engine", "valkey"])
def test_commands_and_an_open_socket_come_through_the_death_of(server, word):
    anna, victim = server.user("anna"), server.child(word)
    commands = [f"describe ALF.2 {word}{number}" for number in range(40)]

    def insist(command):
        if command == commands[20]:
            victim.kill()
        return eventually(lambda: anna.send(command, key=command).json().get("seq"))

    with anna.watch() as watcher, ThreadPoolExecutor(4) as senders:
        start = watcher.next()["seq"]
        answered = dict(zip(senders.map(insist, commands), commands, strict=True))
        assert not is_alive(victim)
        watcher.catch_up(anna.state()["seq"])
        assert watcher.elements == anna.state()["elements"]
    assert {event["seq"]: event["command"] for event in anna.events(start) if event["command"]} == answered
    assert watcher.elements["ALF.Au"]["route"] == "locked"  # at stop, if the outage took over 2 s


def test_a_dead_web_process_is_replaced_on_the_same_port(server):
    web = server.child("daphne")
    web.kill()
    eventually(lambda: not is_alive(web) and server.is_healthy())
    assert server.user("anna").element("ALF")["holder"] == "anna"


def test_ctrl_c_stops_everything_and_a_changed_network_is_then_refused(server, tmp_path):
    children = server.children()
    sockets = Path(server.child("engine").environ()["REDIS_URL"].removeprefix("unix://")).parent
    assert server.stop(signal.SIGINT) == 0
    assert not any(map(is_alive, children))
    assert not sockets.exists()
    socket.create_server(("127.0.0.1", server.port)).close()

    changed = tmp_path / "valley.yaml"
    changed.write_text(VALLEY.read_text().replace("length: 650", "length: 700"))
    assert "--start-afresh" in refusal("serve", changed, "--data", server.data, "--port", 0)


@pytest.mark.sqlite
def test_an_outside_redis_and_database_are_used(tmp_path, tmp_path_factory):
    address = tmp_path_factory.mktemp("r") / "s"
    env = {"REDIS_URL": f"unix://{address}", "DATABASE_URL": f"sqlite:///{tmp_path}/elsewhere.db"}
    command = [embedded_redis(), "--port", "0", "--unixsocket", address, "--save", ""]
    with subprocess.Popen(command, cwd=tmp_path, stdout=subprocess.DEVNULL) as outside:
        try:
            eventually(address.exists)
            with serve(tmp_path, VALLEY, env=env) as server:
                assert server.child("valkey") is None
                server.user("anna").command("take ALF")
        finally:
            outside.terminate()
    assert b"take ALF" in b"".join(path.read_bytes() for path in tmp_path.glob("elsewhere.db*"))
    assert not (server.data / "ctc.sqlite3").read_bytes()
