"""Advice and a dispatcher's own changes: what is promised, and what then happens in the simulator."""

import json

import msgspec
import pytest

from ctc.cli import main
from ctc.simulation.planner import Planner
from ctc.traffic.advice.changes import ArsChange, HoldChange, MeetChange, TrackChange
from ctc.traffic.advice.decisions import Withdraw
from ctc.traffic.advice.model import DispatchingModel, optimised_ideas
from ctc.traffic.optimiser import check, first_plan, flaws, refine
from stations.errors import BadInput
from tests.days import MONDAY, command, corridor_timetable, shipped_timetable
from tests.forecasts import EAST, FAST, IDLE, PRESSED, SLOW, WEST, Scene
from tests.networks import ACCEPTANCE, corridor, double_junction, resnik_valjevo
from tests.states import restarted, stored

pytestmark = pytest.mark.rule("O9")


def solve(problem):
    return refine(problem, first_plan(problem), moves=50)


def visits(scene, number):
    journey = scene.service.journeys[f"{number} {MONDAY}"]
    return {point.place: visit for point, visit in journey.calls()}


@pytest.mark.parametrize(
    ("trains", "words"),
    [((IDLE, PRESSED), "Cross 6 and 5 at Beta instead of Gama"), ((SLOW, FAST), "Let 4 overtake 3 at Alfa")],
)
def test_accepted_advice_gains_what_it_promised(trains, words):
    scene = Scene(*trains)
    [advice] = scene.review().advice
    assert advice.text == f"{words}: {round(advice.gain / 60)} min less delay"
    assert scene.rule(advice.decided_by("anna")) == []
    assert scene.review().advice == []
    gained = sum(Scene(*trains).finish().values()) - sum(scene.finish().values())
    assert advice.gain == pytest.approx(gained, abs=45)
    assert gained > 120
    assert max(scene.errors({each.key: each.calls for each in advice.preview.trains})) < 30
    assert scene.service.decisions.in_force() == ()


def test_trains_that_run_as_booked_need_no_advice():
    assert Scene(EAST, WEST).review().advice == []


def test_advice_can_be_taken_until_its_deadline():
    [advice] = Scene(IDLE, PRESSED).review().advice
    for margin, answer in ((-20, []), (20, ["It is too late for that: the routes are already set."])):
        scene = Scene(IDLE, PRESSED)
        scene.railway.advance(advice.deadline + margin)
        assert scene.rule(advice.decided_by("anna")) == answer


def test_dismissed_advice_comes_back_only_if_much_more_is_to_be_gained():
    scene = Scene(SLOW, FAST, clock="5:45")
    [advice] = scene.review().advice
    scene.rule(advice.dismissed_by("anna"))
    assert scene.until("5:55").review().advice == []
    other = Scene(SLOW, FAST)
    other.rule(msgspec.structs.replace(advice.dismissed_by("anna"), gain=advice.gain - 600))
    assert [each.id for each in other.review().advice] == [advice.id]


def test_withdrawn_advice_is_not_followed_nor_given_again():
    scene = Scene(IDLE, PRESSED)
    scene.rule(scene.review().advice[0].decided_by("anna"))
    [decision] = scene.service.decisions.in_force()
    assert scene.rule(Withdraw("anna", decision.text, decision.id)) == []
    assert scene.rule(Withdraw("anna", decision.text, decision.id)) == ["No such decision is in force."]
    assert scene.review().advice == []
    assert scene.finish() == pytest.approx(Scene(IDLE, PRESSED).finish(), abs=5)


def test_decisions_outlive_a_restart():
    scene = Scene(IDLE, PRESSED)
    scene.rule(scene.review().advice[0].decided_by("anna"))
    twin = restarted(scene.railway)
    assert twin.service.decisions.in_force() == scene.service.decisions.in_force() != ()
    twin.advance(scene.at("7:00"))
    assert stored(twin) == stored(scene.until("7:00").railway)


@pytest.mark.parametrize(
    ("trains", "change", "words", "holds"),
    [
        (
            (EAST, WEST),
            lambda scene: HoldChange("1", "alf", scene.at("6:10")),
            "Hold 1 at Alfa until 06:10",
            lambda scene: visits(scene, "1")["ALF"].departure == pytest.approx(scene.at("6:10:10"), abs=10),
        ),
        (
            (EAST, WEST),
            lambda scene: MeetChange("1", "2", "GAM"),
            "Cross 1 and 2 at Gama instead of Beta",
            lambda scene: visits(scene, "2")["GAM"].departure > scene.at("6:19"),
        ),
        (
            (SLOW, FAST),
            lambda scene: MeetChange("3", "4", "BET"),
            "Let 4 overtake 3 at Beta",
            lambda scene: visits(scene, "4")["BET"].departure < visits(scene, "3")["BET"].departure,
        ),
        (
            (EAST,),
            lambda scene: TrackChange("1", "BET", "2"),
            "Put 1 on track 2 at Beta instead of track 1",
            lambda scene: visits(scene, "1")["BET"].track == "BET.2",
        ),
    ],
)
def test_a_change_is_seen_before_it_is_made(trains, change, words, holds):
    scene = Scene(*trains)
    before = stored(scene.railway)
    trial = scene.what_if(change(scene))
    assert (trial.text, stored(scene.railway)) == (words, before)
    assert scene.rule(trial.decided_by("anna")) == []
    scene.finish()
    assert holds(scene)
    assert max(scene.errors({each.key: each.calls for each in trial.preview.trains}), default=0) < 30


def test_a_hold_at_the_last_station_counts_as_delay_and_can_be_lifted():
    scene = Scene(EAST)
    trial = scene.what_if(HoldChange("1", "GAM", scene.at("6:42")))
    assert trial.preview.gain == pytest.approx(-1200, abs=40)
    scene.rule(trial.decided_by("anna"))
    scene.until("6:30").rule(Withdraw("anna", "", scene.service.decisions.in_force()[0].id))
    scene.finish()
    assert visits(scene, "1")["GAM"].departure == pytest.approx(scene.at("6:30:20"), abs=20)


def test_route_setting_is_switched_off_for_one_train():
    scene = Scene(EAST)
    scene.rule(scene.what_if(ArsChange("1", False)).decided_by("anna"))
    assert (
        scene.until("6:10").service.trains()["1"]["waiting_for"].startswith("The dispatcher sets its route")
    )
    scene.rule(scene.what_if(ArsChange("1", True)).decided_by("anna"))
    assert scene.finish()["1"] > 0


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        (ArsChange("9", True), "No train 9 is running"),
        (TrackChange("1", "XYZ", "2"), "does not run through a station XYZ"),
        (TrackChange("1", "GAM", "7"), "cannot use 7 at Gama, only track 1, track 2"),
        (TrackChange("1", "ALF", "2"), "too late"),
        (HoldChange("1", "BET", 0), "until a time in the next 24 hours"),
        (MeetChange("1", "1", "BET"), "cannot meet itself"),
        (MeetChange("1", "2", "GAM"), "too late"),
        (MeetChange("1", "2", "BET"), "already meet at Beta"),
    ],
)
def test_a_change_that_cannot_be_made_says_why(change, cause):
    with pytest.raises(BadInput, match=cause):
        Scene(EAST, WEST, clock="6:10").what_if(change)


def test_advice_says_when_it_would_overrule_the_dispatcher():
    scene = Scene(IDLE, PRESSED)
    scene.rule(scene.what_if(MeetChange("5", "6", "GAM")).decided_by("anna"))
    assert [each.overrules for each in scene.review().advice] == [True]


def test_the_optimiser_finds_the_better_crossing_too():
    scene = Scene(IDLE, PRESSED)
    assert optimised_ideas(scene.service.area, scene.situation(), solve) == [
        scene.review().advice[0].measures
    ]


@pytest.mark.parametrize("reader", [resnik_valjevo, double_junction])
def test_real_traffic_makes_a_sound_problem(reader):
    scene = Scene(*shipped_timetable(reader).trains, network=reader(), clock="5:00")
    for clock in ("5:50", "6:13", "6:36", "6:59"):
        problem = DispatchingModel(scene.service.area, scene.until(clock).situation()).problem
        assert (list(flaws(problem)), check(problem, first_plan(problem))) == ([], [])
        assert min(len(problem.trains), len(problem.objective)) >= 3


def test_the_planner_lessens_delay_past_a_blocking_and_always_does_the_same():
    def day(planned):
        scene = Scene(*corridor_timetable(3, 6, 1, seed=1).trains, network=corridor(3), clock="4:50")
        assert command(scene.railway, "block S2.2") == []
        return scene.finish(Planner(scene.railway) if planned else None)

    planned = day(True)
    assert planned == day(True)
    assert sum(planned.values()) < sum(day(False).values())


def test_simulate_plans_unless_told_not_to(tmp_path, capsys):
    table = tmp_path / "trains.csv"
    table.write_text(
        "train,station,arrival,departure\n5,Alfa,,6:08\n5,Beta,6:14,6:15\n5,Gama,6:40,\n"
        "6,Gama,,6:16\n6,Beta,6:22,6:22\n6,Alfa,6:27,\n"
    )

    def total_delay(*more):
        words = [str(ACCEPTANCE / "valley.yaml"), str(table), "--date", str(MONDAY), "--json", *more]
        assert main(["simulate", *words]) == 0
        return json.loads(capsys.readouterr().out)["total_delay"]

    assert total_delay() < total_delay("--first-come") - 120
