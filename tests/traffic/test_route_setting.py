"""Route setting on the valley line, with real logic and real trains.

WEST ══ ALF ══ automatic block ══ BET ══ station-to-station block ══ GAM ══ EAST
"""

import pytest

from ctc.simulation.day import railway_for_day, run_day
from ctc.simulation.railway import Instruction
from ctc.timetable.model import Timetable
from ctc.traffic.advice.decisions import Decide
from ctc.traffic.advice.measures import SwitchArs
from ctc.traffic.regulation import Leg, Regulation
from interlocking.messages import Command
from stations.reader import parse_network
from tests.days import MONDAY, at, command, train
from tests.networks import ACCEPTANCE, double_junction, junction, valley
from tests.states import stored

pytestmark = pytest.mark.rule("O8")

EAST = train("1", "Westtown 6:00, ALF 6:07-6:08, BET 6:14-6:15, GAM 6:21-6:22, Easttown 6:28")
WEST = train("2", "Easttown 6:01, GAM 6:07-6:08, BET 6:14-6:15, ALF 6:21-6:22, Westtown 6:29")


class Scene:
    def __init__(self, *trains, network=None):
        self.network = network or valley()
        self.railway = railway_for_day(self.network, Timetable(trains), MONDAY)
        self.railway.recording = True
        self.service = self.railway.service
        self.steps = []

    def until(self, clock):
        self.railway.advance(at(self.network, clock))
        return self

    def do(self, *texts):
        for text in texts:
            assert command(self.railway, text) == [], text

    def instruct(self, text):
        assert self.railway.submit(Instruction(text, "test")).obstacles == []

    def switch_ars(self, number, on):
        switch = SwitchArs(self.service.trains()[number]["key"], on)
        assert self.railway.submit(Decide("anna", "", (switch,), own=True)).obstacles == []

    def view(self, name):
        return self.railway.logic.view(name)

    def waiting(self, number):
        return self.service.trains()[number]["waiting_for"]

    def warnings(self, text):
        return [each.message for each in self.service.warnings(Command(text, "anna"))]

    def sent(self):
        self.steps += self.railway.drain()
        return [step for step in self.steps if isinstance(step.input, Command) and not step.external]

    def finish(self):
        """Every train's calls, by number and station."""
        day = run_day(self.railway, MONDAY)
        assert (day.stuck, day.violations) == ([], [])
        assert [step.input for step in self.sent() if step.obstacles] == []
        self.day = day
        runs = day.as_json()["runs"]
        return {run["train"]: {call["station"]: call for call in run["calls"]} for run in runs}


def edited_valley(old, new):
    text = (ACCEPTANCE / "valley.yaml").read_text(encoding="utf-8")
    assert old in text
    return parse_network(text.replace(old, new))


def test_two_trains_cross_where_they_are_booked_to():
    scene = Scene(EAST, WEST)
    calls = scene.finish()
    east, west = calls["1"]["BET"], calls["2"]["BET"]
    assert east["track"] != west["track"]
    assert max(east["arrival"], west["arrival"]) <= min(east["departure"], west["departure"])
    assert scene.day.total_delay < 120
    assert {step.input.source for step in scene.sent() if step.input.text.startswith("route")} == {"ars"}


def test_a_through_train_is_as_fast_as_under_routes_that_were_all_set_beforehand():
    def running_time(beforehand):
        scene = Scene(train("1", "Westtown 6:00, Easttown 6:25")).until("5:50")
        if beforehand:
            scene.do("route ALF.Au EAST turn")
        return scene.finish()["1"]["GAM"]["departure"]

    assert running_time(beforehand=False) == running_time(beforehand=True)


def test_an_exit_route_is_set_only_shortly_before_departure():
    scene = Scene(train("1", "Westtown 6:00, ALF 6:07-6:20, BET 6:26"))
    assert scene.until("6:19").view("ALF.So1")["route"] == "idle"
    assert scene.until("6:19:55").view("ALF.So1")["aspect"] != "stop"
    assert scene.finish()["1"]["ALF"]["departure"] == 6 * 3600 + 20 * 60


def test_a_train_takes_its_booked_track():
    calls = Scene(train("1", "Westtown 6:00, ALF 6:07-6:08 ALF.2, BET 6:15")).finish()
    assert (calls["1"]["ALF"]["track"], calls["1"]["BET"]["track"]) == ("ALF.2", "BET.1")


def test_a_stopping_train_takes_the_platform_and_a_passing_one_the_straight_track():
    network = edited_valley("1: {length: 650, platform: true}", "1: {length: 650}")
    calls = Scene(train("1", "Westtown 6:00, ALF 6:07-6:08, GAM 6:20"), network=network).finish()
    assert [call["track"] for call in calls["1"].values()] == ["ALF.2", "BET.1", "GAM.2"]


def test_a_long_train_takes_the_track_that_it_fits():
    network = edited_valley("1: {length: 650, platform: true}", "1: {length: 300, platform: true}")
    long = train("1", "Westtown 6:00, ALF 6:07-6:08, BET 6:14-6:15, Easttown 6:28", length=500)
    calls = Scene(long, WEST, network=network).finish()
    assert (calls["1"]["BET"]["track"], calls["2"]["BET"]["track"]) == ("BET.2", "BET.1")


def test_trains_too_long_for_every_loop_do_not_meet():
    trains = [
        train("1", "Westtown 6:00, Easttown 6:25", length=700),
        train("2", "Easttown 6:00, Westtown 6:25", length=700),
    ]
    first, second = sorted(Scene(*trains).finish().values(), key=lambda calls: calls["BET"]["arrival"])
    assert max(call["departure"] for call in first.values()) < min(
        call["arrival"] for call in second.values()
    )


def test_a_fast_train_overtakes_one_that_stands():
    slow = train("1", "Westtown 6:00, ALF 6:07-6:25, Easttown 6:45")
    calls = Scene(slow, train("3", "Westtown 6:08, Easttown 6:30")).finish()
    assert calls["3"]["ALF"]["departure"] < calls["1"]["ALF"]["departure"]


def test_an_early_train_waits_in_the_station_and_not_at_a_halt_on_the_line():
    network = edited_valley("2000, 1930]", "2000, 1930], halts: [{id: MOS, name: Most, at: 2500}]")
    early = train("2", "GAM 6:10, MOS 6:50-6:51, ALF 6:55")
    scene = Scene(early, train("3", "ALF 6:25, BET 6:31"), network=network)
    assert scene.until("6:22").waiting("2").endswith("because it is early.")
    scene.finish()
    assert scene.day.total_delay < 60


@pytest.mark.rule("R4")
def test_a_train_for_the_branch_is_not_stopped_by_its_own_overlap():
    scene = Scene(train("1", "Westport 6:00, ELM 6:30"), network=double_junction())
    calls = scene.finish()["1"]["BIR"]
    assert calls["departure"] - calls["arrival"] < 50


def test_a_track_from_which_the_train_cannot_go_on_is_not_taken():
    scene = Scene(EAST).until("6:00")
    scene.do("block BET.So1")
    assert scene.finish()["1"]["BET"]["track"] == "BET.2"


@pytest.mark.rule("P7")
@pytest.mark.parametrize("trouble", ["block BET.1", "fail BET.1"])
def test_trains_cross_elsewhere_when_a_track_is_out(trouble):
    scene = Scene(EAST, WEST).until("6:00")
    (scene.do if trouble.startswith("block") else scene.instruct)(trouble)
    calls = scene.finish()
    assert calls["1"]["BET"]["track"] == calls["2"]["BET"]["track"] == "BET.2"


def test_a_train_waits_in_the_station_for_a_blocked_line_and_goes_on_by_itself():
    scene = Scene(EAST).until("6:00")
    scene.do("block ALF-BET.B2")
    assert scene.until("6:30").waiting("1") == "ALF-BET.B2 is blocked."
    assert scene.service.trains()["1"]["delay"] == pytest.approx(22 * 60, abs=90)
    scene.do("unblock ALF-BET.B2")
    assert scene.finish()["1"]["ALF"]["departure"] == pytest.approx(6.5 * 3600, abs=10)


@pytest.mark.rule("R12", "S7")
def test_a_signal_is_cleared_again_after_a_loss_of_power():
    scene = Scene(EAST).until("6:07:50")
    scene.instruct("power ALF off")
    assert scene.until("6:12").view("ALF.So1") | {"aspect": "stop", "route": "locked"} == scene.view(
        "ALF.So1"
    )
    scene.instruct("power ALF on")
    assert scene.finish()["1"]["ALF"]["departure"] == pytest.approx(6.2 * 3600, abs=5)


@pytest.mark.rule("S3")
def test_a_signal_that_cannot_clear_is_not_asked_again_and_again():
    scene = Scene(train("1", "Westtown 6:00, ALF 6:07")).until("6:00")
    scene.instruct("fail ALF.Au yellow")
    assert "ALF.Au" in scene.until("7:00").waiting("1")
    assert sum("ALF.Au" in step.input.text for step in scene.sent()) <= 2
    scene.instruct("repair ALF.Au")
    scene.finish()


@pytest.mark.parametrize("verb", ["stop", "release"])
@pytest.mark.parametrize("way_on", ["route ALF.So1 ALF-BET", "ars ALF on"])
def test_a_signal_that_the_dispatcher_has_put_to_stop_stays_so(verb, way_on):
    scene = Scene(EAST).until("6:07:50")
    scene.do(f"{verb} ALF.So1")
    assert scene.until("6:30").view("ALF.So1")["aspect"] == "stop"
    assert "dispatcher" in scene.waiting("1")
    scene.do(way_on)
    scene.finish()


def test_a_cancelled_route_is_not_set_again():
    scene = Scene(train("1", "ALF 6:00 ALF.2, BET 6:06")).until("5:59:43")
    scene.do("cancel ALF.So2")
    assert scene.until("6:30").view("ALF.So2")["route"] == "idle"


def test_it_goes_on_from_where_the_dispatcher_has_put_a_train():
    scene = Scene(EAST, WEST).until("6:00")
    scene.do("route ALF.Au ALF.So2")
    assert scene.finish()["1"]["ALF"]["track"] == "ALF.2"


def test_a_train_is_sent_to_the_track_from_which_the_dispatcher_has_set_the_way_out():
    scene = Scene(EAST).until("6:00")
    scene.do("route ALF.So2 ALF-BET")
    assert scene.finish()["1"]["ALF"]["track"] == "ALF.2"


@pytest.mark.rule("R19")
def test_a_route_that_the_dispatcher_has_queued_is_waited_for():
    scene = Scene(EAST).until("6:00")
    scene.do("block ALF.2", "queue ALF.Au ALF.So2")
    assert scene.until("6:10").waiting("1") == "The dispatcher has queued its route from ALF.Au."
    scene.do("unblock ALF.2")
    assert scene.finish()["1"]["ALF"]["track"] == "ALF.2"


@pytest.mark.rule("L3", "L5")
def test_a_station_worked_by_hand_is_asked_for_its_lines_and_granted_others():
    scene = Scene(WEST).until("6:00")
    scene.do("ars BET off")
    assert scene.until("6:10").waiting("2") == "BET has not granted BET-GAM."
    scene.do("grant BET-GAM BET")
    assert scene.until("6:20").waiting("2") == "The dispatcher sets the route from BET.Fu."
    scene.do("route BET.Fu BET.Mo2", "request ALF-BET BET")
    assert scene.view("ALF-BET")["direction"] == "BET"
    scene.until("6:23").do("route BET.Mo2 ALF-BET")
    scene.finish()
    assert not any(step.input.text.startswith("route BET") for step in scene.sent())


@pytest.mark.rule("O6")
def test_a_desk_that_denies_a_line_is_not_asked_again_at_once():
    scene = Scene(WEST).until("6:00")
    scene.do("ars BET off")
    scene.until("6:10").do("deny BET-GAM BET")
    assert scene.until("6:12").view("BET-GAM")["requested"] is None
    assert scene.until("6:16").view("BET-GAM")["requested"] == "GAM"


def test_it_is_switched_by_train():
    scene = Scene(EAST).until("6:00")
    scene.switch_ars("1", on=False)
    assert scene.until("6:20").waiting("1") == "The dispatcher sets its route from ALF.Au."
    scene.switch_ars("1", on=True)
    scene.finish()


def test_a_dispatcher_is_warned_of_a_route_that_would_deadlock():
    scene = Scene(EAST, WEST, train("3", "Westtown 6:04, ALF 6:11-6:12, BET 6:18-6:19, Easttown 6:35")).until(
        "6:00"
    )
    scene.do("ars BET off", "turn BET-GAM GAM")
    scene.until("6:04").do("route GAM.Mo1 BET-GAM", "route BET.Au BET.So1")
    scene.until("6:25")
    before = stored(scene.railway)
    assert scene.warnings("route bet.au bet.so2") == [
        "With this route from BET.Au, trains 3, 1 and 2 could deadlock."
    ]
    assert scene.warnings("route BET.Fu BET.Mo2") == []
    assert scene.warnings("throw BET.W1 reverse") == scene.warnings("route") == []
    assert stored(scene.railway) == before


def test_a_dispatcher_is_warned_of_a_route_that_leads_a_train_astray():
    scene = Scene(train("1", "Westport 6:00, BIR 6:12-6:30, Eastfield 6:45"), network=double_junction())
    assert scene.until("6:20").warnings("route BIR.So1 BIR-DAL") == [
        "This route from BIR.So1 takes train 1 off its way."
    ]


def test_a_train_that_is_sent_past_its_branch_makes_its_other_stops():
    calls = "Westport 6:00, BIR 6:12-6:20, DAL 6:28-6:35, CED 6:55"
    scene = Scene(train("1", calls), network=double_junction()).until("6:18")
    scene.do("route BIR.So1 BIR-CED1 turn")
    assert "DAL" not in scene.finish()["1"]


def follow(scene, **plan):
    scene.service.route_setter.follow_plan(Regulation(**plan), scene.railway.now)


ONE, TWO = f"1 {MONDAY}", f"2 {MONDAY}"


def test_a_plan_moves_a_crossing_chooses_a_track_and_holds_a_train():
    scene = Scene(EAST, WEST).until("5:00")
    after = {ONE: {0: (Leg(TWO, 1),)}}
    follow(scene, after=after, tracks={TWO: {1: "BET.2"}}, holds={ONE: {1: at(valley(), "6:40")}})
    assert scene.until("6:12").waiting("1") == "Train 2 goes first onto ALF-BET."
    calls = scene.finish()
    assert calls["1"]["ALF"]["departure"] > calls["2"]["BET"]["departure"]
    assert calls["2"]["BET"]["track"] == "BET.2"
    assert calls["1"]["BET"]["departure"] == pytest.approx(6 * 3600 + 40 * 60, abs=20)


def test_a_plan_that_cannot_be_followed_is_soon_broken():
    scene = Scene(EAST, WEST).until("5:00")
    follow(scene, after={ONE: {0: (Leg(TWO, 1),)}, TWO: {0: (Leg(ONE, 1),)}})
    scene.finish()
    assert scene.day.total_delay < 15 * 60


def test_a_train_that_has_waited_longer_gets_the_line_before_followers():
    stream = [train(str(n), f"Westtown 6:{n:02}, ALF 6:{n + 7:02}, BET 6:{n + 14}") for n in (1, 4, 7)]
    calls = Scene(*stream, train("2", "BET 6:12, ALF 6:18"), network=valley()).finish()
    assert calls["2"]["BET"]["departure"] < calls["7"]["ALF"]["departure"]


def test_one_way_lines_and_a_branch_across_them():
    text = (ACCEPTANCE / "junction.yaml").read_text(encoding="utf-8")
    for line in junction().lines:
        text = text.replace(f"id: {line},", f"id: {line}, beyond: {{{line.rstrip('12').title()}town: 6000}},")
    ways = ["Westtown Easttown", "Easttown Westtown", "Branchtown Easttown", "Westtown Branchtown"] * 3
    trains = [
        train(str(n), "{} 6:00, JUN 6:05-6:06, {} 6:12".format(*way.split())) for n, way in enumerate(ways)
    ]
    assert len(Scene(*trains, network=parse_network(text)).finish()) == 12
