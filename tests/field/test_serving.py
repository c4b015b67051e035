"""The engine with wired equipment."""

import time

import pytest
from django.db import DatabaseError

from ctc.engine.editions import store_edition
from ctc.engine.field_links import FieldLinks
from ctc.engine.writer import Writer
from ctc.field import gateway
from ctc.field.schema import MqttSpec
from ctc.timetable.model import Timetable
from interlocking.messages import Command
from stations.changes import changes
from stations.reader import parse_network
from stations.table import derive_plan
from tests.days import at, train
from tests.field.devices import Layout
from tests.field.rig import AT_REST, MAST, station
from tests.networks import valley
from tests.servers import VALLEY, Server, eventually


class Recorder:
    """Stands where a link would, to see exactly when it is driven."""

    def __init__(self, plan, _):
        self.news, self.masts = [{terminal: AT_REST[terminal.topic] for terminal in plan.inputs}], []
        Recorder.last = self

    def take(self):
        news, self.news = self.news, []
        return news

    def drive(self, outputs):
        self.masts += [payload.partition(";")[0] for at, payload in outputs.items() if at.topic == MAST]


@pytest.fixture
def wired(monkeypatch, tmp_path):
    (tmp_path / "valley.field").write_text(station(1883))
    monkeypatch.setenv("CTC_DATA", str(tmp_path))
    monkeypatch.setenv("CTC_WIRED", "valley")
    monkeypatch.setitem(gateway.LINKS, MqttSpec, Recorder)


@pytest.mark.usefixtures("wired")
@pytest.mark.parametrize(
    ("old", "new", "barred"),
    [("A: {length: 200}", "A: {length: 250}", ["ALF.A"]), ("blocks: [5830]", "blocks: [5900]", [])],
)
def test_another_version_must_leave_real_equipment_alone(old, new, barred):
    network = parse_network(VALLEY.read_text().replace(old, new))
    found = changes(valley(), derive_plan(valley()), network, derive_plan(network))
    assert found
    assert [each.element for each in FieldLinks(valley()).obstacles_to(network, found)] == barred


@pytest.mark.usefixtures("wired")
def test_orders_follow_the_commit_and_a_replay_sends_none(db, monkeypatch):
    store_edition(valley(), VALLEY.read_text(), None, afresh=False)
    writer = Writer("valley")
    writer.poll_field()
    writer.take(Command("route ALF.Au ALF.So1", "test", source="script"))

    def fail():
        raise DatabaseError

    with monkeypatch.context() as broken, pytest.raises(DatabaseError):
        broken.setattr(writer.journal, "commit", fail)
        writer.publish()
    assert Recorder.last.masts == []
    writer.publish()
    assert Recorder.last.masts == ["Approach"]

    writer = Writer("valley")  # as after a kill
    assert Recorder.last.masts == []
    assert writer.railway.logic.view("ALF.A")["occupancy"] == "unknown"
    writer.poll_field()
    writer.publish()
    assert Recorder.last.masts == ["Stop"]
    assert writer.railway.logic.view("ALF.Au")["route"] == "locked"
    assert not writer.railway.logic.view("ALF.A")["blocked"]


@pytest.mark.usefixtures("wired")
def test_a_train_that_is_due_as_the_engine_first_starts_gets_no_simulated_twin(db, monkeypatch):
    monkeypatch.setattr(time, "time", lambda: at(valley(), "5:59"))
    store_edition(valley(), VALLEY.read_text(), Timetable((train("1", "ALF 6:00, BET 6:06"),)), afresh=False)
    railway = Writer("valley").railway
    assert (railway.logic.area.unknown_trains, railway.world.trains) == (0, {})
    assert railway.service.trains()["1"]["state"] == "due"


def test_a_served_network_with_a_wired_station(use, broker, tmp_path):
    (mapping := tmp_path / "wires.yaml").write_text(station(broker.port))
    layout = use(Layout(broker.port, AT_REST))
    with Server(tmp_path, ["serve", VALLEY, "--field", mapping]) as server:
        anna = server.user("anna")
        eventually(lambda: anna.element("ALF.A")["occupancy"] == "clear")
        anna.command("take ALF")
        anna.command("route ALF.Au ALF.So1")
        eventually(lambda: layout.shows(MAST) == "Approach; Lit; Unheld")

        assert anna.get("layout")["wired"] == ["ALF.2", "ALF.A", "ALF.Au", "ALF.W1"]
        for path, body in [
            ("clock", {"paused": True}),
            ("clock", {"speed": 2}),
            ("instructions", {"instruction": "trail ALF.W1"}),
        ]:
            assert anna.http.post(path, json=body).status_code == 409
        anna.instruct("trail BET.W1")

        broker.close()
        eventually(lambda: anna.element("ALF.A")["occupancy"] == "unknown")
        broker.start()
        eventually(lambda: anna.element("ALF.A")["occupancy"] == "clear")
        reports = [event["summary"] for event in anna.events() if event["kind"] == "report"]
    assert "The field link alf is down: There is no connection to the broker." in reports
    assert reports.count("ALF.A is reported clear.") == 2
    assert "Traceback" not in server.output
