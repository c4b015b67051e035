"""A whole server with `--channels 3`. Part of ALF is real equipment."""

from contextlib import closing

import httpx
import pytest

from tests.field.devices import Layout, Mosquitto
from tests.field.rig import AT_REST, MAST, station
from tests.servers import TIMEOUT, VALLEY, eventually, serve

pytestmark = pytest.mark.rule("O7")


def alarms(desk):
    return {alarm["cause"]: alarm["active"] for alarm in desk.element("ALF")["alarms"]}


def mast(server):
    return (server.layout.shows(MAST) or "").partition(";")[0]


def channels(desk):
    parts = desk.http.get(f"{desk.server.url}/api/v1/system").json()["parts"]
    return [part["state"] for part in parts if part["kind"] == "channel"]


@pytest.fixture(scope="module")
def server(tmp_path_factory):
    folder = tmp_path_factory.mktemp("channels")
    with closing(Mosquitto(folder)) as broker, closing(Layout(broker.port, AT_REST)) as layout:
        (mapping := folder / "wires.yaml").write_text(station(broker.port))
        with serve(folder, VALLEY, "--channels", "3", "--field", mapping) as server:
            server.layout = layout
            for name in ("ALF", "BET", "GAM"):
                server.user("anna", "supervisor").command(f"take {name}")
            yield server
    assert "Traceback" not in server.output


@pytest.fixture
def anna(server):
    anna = server.user("anna")
    eventually(lambda: channels(anna) == ["agreed"] * 3 and not any(alarms(anna).values()))
    eventually(lambda: anna.element("ALF.A")["occupancy"] == "clear")
    if alarms(anna):
        anna.command("acknowledge ALF")
    return anna


def test_a_killed_channel_is_shut_out_and_rejoins(server, anna):
    server.child("B").kill()
    anna.command("route ALF.Au ALF.So1")
    eventually(lambda: alarms(anna) == {"channel-B-back": False})
    summaries = [event["summary"] for event in anna.events() if "Channel B" in event["summary"]]
    assert summaries[-2:] == ["Channel B is shut out.", "Channel B has rejoined."]
    eventually(lambda: mast(server) == "Approach")


def test_with_two_paused_nothing_counts_until_one_is_back(server, anna):
    anna.command("route BET.Au BET.So1")
    anna.command("route ALF.Au ALF.So1")
    eventually(lambda: mast(server) == "Approach")
    paused = [server.child(name) for name in "AC"]
    with anna.watch() as console:
        for channel in paused:
            channel.suspend()
        try:
            answer = anna.send("throw GAM.W1 reverse").json()
            assert answer["obstacles"][0]["message"] == "No two channels agree, so no command is carried out."
            health = httpx.get(f"{server.url}/healthz", trust_env=False, timeout=TIMEOUT)
            assert (health.status_code, "No two channels agree." in health.text) == (503, True)
            console.catch_up(anna.instruct("occupy GAM.2")["seq"])
            shown = console.elements
            assert (shown["BET.Au"]["aspect"], shown["BET.Au"]["route"]) == ("stop", "locked")
            assert (shown["GAM.W1"]["commanded"], shown["GAM.2"]["occupancy"]) == ("normal", "occupied")
            assert "no-agreement" in [alarm["cause"] for alarm in shown["ALF"]["alarms"]]
            eventually(lambda: mast(server) == "Stop")
            server.layout.set("track/sensor/2", "ACTIVE")
            eventually(lambda: anna.element("ALF.2")["occupancy"] == "occupied")
            paused[0].resume()
            eventually(server.is_healthy)
            anna.command("route BET.Au BET.So1")
            assert anna.element("BET.Au")["aspect"] == "caution"
            assert anna.element("GAM.2")["occupancy"] == "occupied"
        finally:
            for channel in paused:
                channel.resume()
    throws = [event for event in anna.events() if event["command"] == "throw GAM.W1 reverse"]
    assert [event["accepted"] for event in throws] == [False]
