"""What the logic and the simulator make of a link's coming and going. No link is opened."""

from types import SimpleNamespace

import pytest

from ctc.control.wiring import Wiring
from ctc.engine.loop import FIELD_WAIT
from ctc.field import gateway, link
from ctc.simulation.railway import Instruction
from interlocking.messages import Axles, Detection, PointDetection
from interlocking.phrases import tr
from tests.field.rig import AT_REST, Desk, station
from tests.states import restarted

CROSSING = """
links:
  - id: road
    modbus: {host: plc.invalid, heartbeat: coil 0}
    crossings:
      PP1:
        lights: coil 1
        barriers: {entry: {lower: coil 2}}
        failed: {barrier: input 0}
        axles: {K1: input 1, K2: input 2, K3: input 3}
"""


def come_up(desk, position="normal"):
    plan = desk.plan.links[0]
    points = [PointDetection(each, position) for each in plan.switches]
    desk.submit(plan.report("up"), *points, *(Detection(each, "clear") for each in plan.sections))


def lose(desk):
    desk.submit(desk.plan.links[0].report("lost"))


@pytest.fixture
def desk():
    desk = Desk(station(1883))
    come_up(desk)
    return desk


@pytest.mark.rule("D1")
def test_wired_elements_start_unknown_and_take_no_orders():
    desk = Desk(station(1883))
    desk.wait(60)
    assert (desk["ALF.A"]["occupancy"], desk["ALF.1"]["occupancy"]) == ("unknown", "clear")
    assert (desk["ALF.W1"]["position"], desk["ALF.Au"]["aspect"], desk.alarms) == ("lost", "dark", [])
    for text in ("route ALF.Au ALF.So1", "callon ALF.Au", "force-throw ALF.W1 reverse"):
        assert any("field link" in each.message for each in desk.send(text))

    come_up(desk, "reverse")
    assert (desk["ALF.W1"]["position"], desk["ALF.W1"]["commanded"], desk.alarms) == (
        "reverse",
        "reverse",
        [],
    )


@pytest.mark.rule("P2")
def test_the_simulator_does_not_answer_for_a_wired_point(desk):
    desk.command("throw ALF.W1 reverse")
    desk.wait(30)
    assert desk.alarms == [("ALF.W1", "point-late")]


@pytest.mark.rule("P3")
def test_a_trailed_point_is_not_mended_by_a_link_that_returns(desk):
    desk.submit(PointDetection("ALF.W1", None))
    lose(desk)
    come_up(desk)
    assert (desk["ALF.W1"]["position"], desk.alarms) == ("lost", [("ALF.W1", "point-lost")])


@pytest.mark.rule("P3")
def test_a_point_that_moved_in_a_locked_route_meanwhile_is_lost(desk):
    desk.command("route ALF.Au ALF.So1")
    lose(desk)
    come_up(desk, "reverse")
    assert (desk["ALF.W1"]["position"], desk.alarms) == ("lost", [("ALF.W1", "point-lost")])


@pytest.mark.rule("O2")
def test_a_throw_that_a_loss_cuts_short_raises_no_second_alarm(desk):
    desk.command("throw ALF.W1 reverse")
    lose(desk)
    desk.wait(60)
    assert desk.alarms == [("ALF.Au", "link-lost")]
    come_up(desk)
    assert (desk["ALF.W1"]["position"], desk.alarms) == ("normal", [])


@pytest.mark.rule("D1", "R12")
def test_a_train_that_ran_unseen_frees_nothing(desk):
    desk.command("route ALF.Au ALF.So1")
    desk.submit(Instruction("occupy WEST.B1", "test"), Detection("ALF.A", "occupied"))
    lose(desk)
    desk.submit(Instruction("occupy ALF.1", "test"))
    come_up(desk)
    assert (desk["ALF.A"]["locked"], desk["ALF.W1"]["locked"], desk["ALF.Au"]["aspect"]) == (
        True,
        True,
        "stop",
    )


@pytest.mark.rule("D1", "R13")
@pytest.mark.parametrize("order", [1, -1])
@pytest.mark.parametrize("unseen", range(6))
def test_a_train_that_moves_on_by_one_section_during_a_loss_frees_its_route(desk, unseen, order):
    steps = [("ALF.A", True), ("ALF.W1", True), ("ALF.A", False), ("ALF.2", True), ("ALF.W1", False), None]
    desk.command("route ALF.Au ALF.So2")
    desk.submit(PointDetection("ALF.W1", "reverse"), Instruction("occupy WEST.B1", "test"))
    desk.wait(10)
    link, track = desk.plan.links[0], dict.fromkeys(desk.plan.links[0].sections, "clear")
    for number, step in enumerate(steps):
        if step:
            track[step[0]] = "occupied" if step[1] else "clear"
        if number == unseen:
            desk.submit(link.report("starting"), link.report("up"), PointDetection("ALF.W1", "reverse"))
        desk.submit(*(Detection(*each) for each in list(track.items())[::order]))
    assert (desk["ALF.A"]["locked"], desk["ALF.W1"]["locked"], desk.alarms) == (False, False, [])


def lose_and_return(desk, order=1, **now):
    link = desk.plan.links[0]
    desk.submit(link.report("lost"), link.report("up"), PointDetection("ALF.W1", "reverse"))
    desk.submit(*(Detection(name, now.get(name, "occupied")) for name in list(link.sections)[::order]))


@pytest.mark.rule("D1", "R15")
@pytest.mark.parametrize("order", [1, -1])
def test_detectors_that_all_come_back_occupied_free_no_overlap_ahead_of_a_train(desk, order):
    desk.command("route ALF.Au ALF.So2")
    desk.submit(PointDetection("ALF.W1", "reverse"), Instruction("occupy WEST.B1", "test"))
    desk.wait(10)
    lose_and_return(desk, order)
    desk.wait(600)
    assert desk.railway.logic.area.sections["ALF.W2"].overlap_of


@pytest.mark.rule("D1", "R14")
@pytest.mark.parametrize("order", [1, -1])
def test_a_train_that_may_have_backed_out_during_a_loss_frees_nothing(desk, order):
    desk.command("route ALF.Au ALF.So2")
    desk.submit(PointDetection("ALF.W1", "reverse"), Instruction("occupy WEST.B1", "test"))
    desk.wait(10)
    desk.submit(Detection("ALF.A", "occupied"), Detection("ALF.W1", "occupied"), Detection("ALF.A", "clear"))
    lose_and_return(desk, order, **{"ALF.W1": "clear"})
    assert desk["ALF.W1"]["locked"]


@pytest.mark.rule("X5", "X6")
def test_a_crossing_stays_closed_for_a_train_that_it_may_have_missed():
    desk = Desk(CROSSING)
    come_up(desk)
    desk.wait(10)
    assert (desk["PP1"]["state"], desk["PP1"]["failures"], desk["ALF-BET.F2"]["aspect"]) == (
        "open",
        0,
        "clear",
    )

    desk.submit(Axles("PP1.K1", 4, True))
    lose(desk)
    desk.submit(Instruction("occupy ALF-BET.B2", "test"))
    desk.wait(100)
    assert (desk["PP1"]["health"], desk["PP1"]["failures"]) == ("failed", 1)
    assert desk.alarms == [("PP1", "crossing-link")]

    come_up(desk)
    assert desk["PP1"]["state"] == "lowering"
    desk.submit(Axles("PP1.K3", 4, None))  # more may have struck in unheard
    desk.wait(30)
    assert (desk["PP1"]["state"], desk["PP1"]["health"]) == ("closed", "ok")
    desk.submit(Instruction("occupy ALF-BET.B3", "test"), Instruction("vacate ALF-BET.B2", "test"))
    desk.wait(10)
    assert (desk["PP1"]["state"], desk.alarms) == ("open", [])


@pytest.mark.parametrize(
    "text", ["occupy alf.a", "jam ALF.W1", "fail ALF.Au red", "repair ALF.W1", "place 1 ALF.2 ALF.So2"]
)
def test_the_instructor_cannot_touch_what_is_wired(desk, text):
    assert "real equipment" in desk.submit(Instruction(text, "test"))[0].message
    assert not desk.submit(Instruction("jam ALF.W2", "test"))


def test_the_wiring_is_kept_in_a_snapshot_and_can_be_taken_away(desk):
    lose(desk)
    restored = restarted(desk.railway)
    assert restored.wiring == desk.plan.wiring
    desk.railway = restored
    desk.submit(Wiring())
    desk.command("route ALF.Au ALF.So2")
    desk.wait(5)
    assert (desk["ALF.Au"]["aspect"], desk.alarms) == ("slow-caution", [])


class Hung(link.Link):
    async def _converse(self):
        """It ends without a word, and so proves nothing."""


@pytest.fixture
def hung(monkeypatch):
    clock = SimpleNamespace(now=100.0)
    monkeypatch.setattr(link, "time", SimpleNamespace(monotonic=lambda: clock.now))
    hung = Hung(Desk(CROSSING).plan.links[0])
    hung.drive({})
    hung._confirm({"a": 1}, clock.now)
    assert hung.take() == [{"a": 1}]
    return hung, clock


def test_by_default_silence_is_noticed_within_two_seconds(hung):
    hung, clock = hung
    for _ in range(int(2 / FIELD_WAIT) - 1):
        clock.now += FIELD_WAIT
        hung.drive({"signal": "clear"})
    assert hung.take() == [tr("Nothing has been heard from it.")]
    assert (hung.take(), hung._orders()) == ([], None)


def test_an_order_from_before_a_loss_does_not_go_out_after_it(hung):
    hung, _ = hung
    hung._lose("Gone.")
    hung.drive({"signal": "clear"})
    assert (hung._orders(), hung.take()) == (None, [tr("Gone.")])


def test_an_engine_that_stalls_gives_no_heartbeat(hung):
    hung, clock = hung
    clock.now += 2
    hung._confirm({"a": 0}, clock.now)
    assert (hung._orders(), hung.take()) == (None, [tr("The server has missed its heartbeat.")])


@pytest.mark.rule("D1", "O5")
def test_a_section_is_clear_only_once_it_has_stopped_bouncing(desk, monkeypatch):
    plan, news = desk.plan.links[0], []
    device = SimpleNamespace(take=lambda: [news.pop()] if news else [])
    monkeypatch.setitem(gateway.LINKS, type(plan.device), lambda *_: device)
    field = gateway.Gateway(plan)

    def numbers_after(payload, seconds):
        inputs = AT_REST | {"track/sensor/2": payload}
        news.append({terminal: inputs[terminal.topic] for terminal in plan.inputs})
        desk.submit(*field.reports(desk.railway.now))
        desk.wait(seconds)
        desk.submit(*field.reports(desk.railway.now))
        return desk["ALF.2"]["trains"]

    assert numbers_after("ACTIVE", 0) == ["?1"]
    for payload, seconds in [("INACTIVE", 0.4), ("ACTIVE", 1), ("INACTIVE", 0.4), ("ACTIVE", 0)]:
        assert numbers_after(payload, seconds) == ["?1"]
    assert numbers_after("INACTIVE", 0.6) == []
