"""Data that commit 5aa0501, the last to write format 1, really stored.

The files in `released/5aa0501` were made with that commit's own server and commands. A folder is kept as
the SQL dump of its database, and a `.json` holds what the API answered just before the end.

- `killed`: `ctc demo`, worked through the API from 06:30 to 07:03 and then ended with `kill -9` on all its
  processes, 966 entries after its only snapshot. By then 9001 has formed 9002, 9003 is turning back, 610
  is delayed and held, and 2121 is due. A release is timing, PP1 is closing, and BAR.3 is blocked.
- `killed.ctcbackup`: `ctc backup` of that folder.
- `stopped`, `stopped.ctcarchive`: the same folder, started and stopped again, and archived up to 06:45.
- `wired`: the valley with ALF on Mosquitto, a real vehicle described as 101 and a simulated 4711; killed.
"""

import json
import lzma
import sqlite3
from contextlib import closing

import pytest

from ctc.common.shipped import FIXTURES
from tests.backup.keeping import RELEASED, succeeds
from tests.field.devices import Layout, Mosquitto
from tests.field.rig import AT_REST, station
from tests.servers import Desk, Server, eventually

pytestmark = pytest.mark.sqlite

OLD = RELEASED / "5aa0501"


def unpacked(name):
    return lzma.decompress((OLD / f"{name}.xz").read_bytes()).decode()


def old_folder(path, name):
    path.mkdir()
    (path / "format").write_text("1\n")
    with closing(sqlite3.connect(path / "ctc.sqlite3")) as database:
        database.executescript(unpacked(f"{name}.sql"))


def old_server(folder, *words):
    """It serves the network file that the data was stored with."""
    with closing(sqlite3.connect(folder / "data" / "ctc.sqlite3")) as database:
        (source,) = database.execute("SELECT source FROM journal_edition").fetchall()[-1]
    (folder / "network.yaml").write_text(source, encoding="utf-8")
    return Server(folder, ["serve", folder / "network.yaml", *words])


def as_in(old, new):
    """The new answer without the fields that have been added since."""
    if isinstance(old, dict) and isinstance(new, dict) and old:
        return {key: as_in(value, new.get(key)) for key, value in old.items()}
    if isinstance(old, list) and isinstance(new, list) and len(old) == len(new):
        return list(map(as_in, old, new))
    return new


def progress(trains):
    return {
        train["key"]: (
            *(train[field] for field in ("state", "amended", "formed_by")),
            [(call["track"], call["actual_arrival"], call["actual_departure"]) for call in train["calls"]],
        )
        for train in trains
    }


@pytest.mark.parametrize("kept", ["killed", "stopped", "backup"])
def test_a_morning_opens_whole_and_goes_on(tmp_path, kept):
    data, was = tmp_path / "data", json.loads(unpacked("morning.json"))
    if kept == "backup":
        succeeds("restore", OLD / "killed.ctcbackup", "--data", data)
    else:
        old_folder(data, kept)
    with old_server(tmp_path, "--timetable", FIXTURES / "resnik-valjevo.csv") as server:
        anna = Desk(server, "anna", was["token"], None)
        with closing(anna.http):
            assert [notice for event in anna.events(968) for notice in event["notices"]] == []
            assert anna.clock() == was["clock"]
            assert as_in(was["elements"], anna.state()["elements"]) == was["elements"]
            assert progress(anna.get("trains")["trains"]) == progress(was["trains"])
            (decision,) = eventually(lambda: anna.get("outlook")["decisions"])
            assert "610" in decision["text"]

            users = anna.http.get(f"{server.url}/api/v1/users").json()["users"]
            users = [user for user in users if user["name"] != "admin"]  # made, as nobody had a password
            assert as_in(was["users"]["users"], users) == was["users"]["users"]
            assert anna.get("incidents/1")["notes"][0]["text"] == "Driven off. Šteta: none."
            assert anna.send("lighting LAJ night", key="first-key").json()["seq"] < 968
            assert anna.state(at=700)["elements"]["BAR.3"]["note"] == "track works"
            assert anna.get("replay", seq=700)["trains"]
            assert anna.get("journal", train="9002")["events"]

            def states():
                trains = anna.get("trains")["trains"]
                return {each["state"] for each in trains if each["number"] in ("610", "7103", "9003", "2121")}

            anna.clock(paused=False, speed=1000)
            eventually(lambda: states() == {"finished"}, patience=120, pause=0.5)
            anna.clock(paused=True)
            assert anna.get("trains/9003")["calls"][-1]["actual_arrival"]
            alarmed = {name for name, view in anna.state()["elements"].items() if view["alarms"]}
            assert alarmed == {name for name, view in was["elements"].items() if view["alarms"]}
    assert (data / "format").read_text() == "2\n"
    archives = ["--archive", OLD / "stopped.ctcarchive"] if kept == "stopped" else []
    verified = succeeds("journal", "verify", "--data", data, *archives)
    assert verified.startswith("resnik-valjevo: whole and unaltered, ")


def test_a_wired_station_opens_with_its_locks_and_both_kinds_of_train(tmp_path):
    was = json.loads(unpacked("wired.json"))
    old_folder(tmp_path / "data", "wired")
    with (
        closing(Mosquitto(tmp_path)) as broker,
        closing(Layout(broker.port, AT_REST | {"track/sensor/2": "ACTIVE"})),
    ):
        (mapping := tmp_path / "wires.yaml").write_text(station(broker.port))
        with old_server(tmp_path, "--field", mapping) as server:
            anna = Desk(server, "anna", was["token"], None)
            with closing(anna.http):
                eventually(lambda: anna.element("ALF.2")["occupancy"] == "occupied")
                elements = anna.state()["elements"]
                anna.instruct("vanish 4711")
                assert anna.element("BET.1")["occupancy"] == "clear"
    assert "does not agree" not in server.output
    for name, view in was["elements"].items():
        kept = view.keys() & {"locked", "blocked", "route", "trains", "holder", "occupancy"}
        assert {key: elements[name][key] for key in kept} == {key: view[key] for key in kept}, name


def test_an_archive_is_read_by_itself():
    archive = OLD / "stopped.ctcarchive"
    assert len(succeeds("journal", "read", archive).splitlines()) == 581
    state = json.loads(succeeds("journal", "read", archive, "--state", 500))
    assert state["elements"]["BAR.3"]["blocked"]
