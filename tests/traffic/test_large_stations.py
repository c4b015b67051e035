"""Route setting where signals stand in a row, and through the throat of a large terminus."""

import json
from functools import cache
from itertools import pairwise
from pathlib import Path

import pytest

from ctc.cli import main
from ctc.timetable.importers import read_timetable
from ctc.timetable.importers.report import Report
from ctc.timetable.model import Timetable
from ctc.traffic.feasibility import with_route_warnings
from stations.reader import parse_network, read_network
from stations.table import derive_plan
from tests.amending import Planned
from tests.control.layout import Layout
from tests.days import command, disturbed_day, train
from tests.terminus import PLATFORM_LENGTH, rush_hour, terminus
from tests.traffic.test_route_setting import Scene

pytestmark = pytest.mark.rule("O8")

CASE = Path(__file__).parents[1] / "cases" / "platform-between-signals"
plan_of = cache(lambda both_ways: derive_plan(terminus(both_ways=both_ways)))


@cache
def row():
    """Westtown ── W ─ IN ─ P ─ Q1 Q2 ─ OUT ─ E ── Easttown, with signals both ways but within Q."""
    return parse_network("""
id: row
stations:
  - id: B
    ports: [west, east]
    sections:
      W: {length: 100}
      IN: {length: 600}
      P: {length: 300, platform: true}
      Q1: {length: 100, platform: true}
      Q2: {length: 200, platform: true}
      OUT: {length: 600}
      E: {length: 100}
    links: [[Q1, Q2]]
    signals:
      A: {kind: entry, from: west, to: W}
      F: {kind: entry, from: east, to: E}
      Z1: {kind: exit, from: IN, to: P}
      Z2: {kind: protecting, from: P, to: Q1}
      Z3: {kind: exit, from: Q2, to: OUT}
      Z4: {kind: exit, from: OUT, to: E}
      Y1: {kind: exit, from: OUT, to: Q2}
      Y2: {kind: exit, from: Q1, to: P}
      Y3: {kind: protecting, from: P, to: IN}
      Y4: {kind: exit, from: IN, to: W}
lines:
  - {id: WEST, to: B.west, system: apb, blocks: [2000], beyond: {Westtown: 5000}}
  - {id: EAST, from: B.east, system: apb, blocks: [2000], beyond: {Easttown: 5000}}
""")


def standing(scene, clock, number="1"):
    """The sections under a train that stands at that time."""
    simulated = scene.until(clock).railway.world.trains[number]
    assert simulated.standing
    return {name.partition(".")[2] for name in simulated.sections}


def warnings(network, *trains):
    return with_route_warnings(Report("csv", [], [], [], [], [], []), network, Timetable(trains)).warnings


def test_trains_stop_and_start_at_the_platform_between_signals():
    network = read_network(CASE.with_suffix(".yaml"))
    scene = Scene(*read_timetable(network, CASE.with_suffix(".csv"))[0].trains, network=network)
    for clock, number in (("6:04:30", "1"), ("7:04", "2"), ("8:04:30", "3")):
        assert standing(scene, clock, number) == {"P"}
    assert {(calls["B"]["track"], calls["C"]["track"]) for calls in scene.finish().values()} == {
        ("B.P", "C.P")
    }


@pytest.mark.parametrize("onward", ["Westtown", "Easttown"])
@pytest.mark.parametrize("origin", ["Westtown", "Easttown"])
@pytest.mark.parametrize(("booked", "sections"), [("B.P", {"P"}), ("B.Q2", {"Q1", "Q2"})])
def test_a_train_as_long_as_its_booked_platform_stops_or_turns_back_there(origin, onward, booked, sections):
    scene = Scene(
        train("1", f"{origin} 6:00, B 6:06-6:12 {booked}, {onward} 6:18", length=300), network=row()
    )
    assert standing(scene, "6:11") == sections
    assert not any(view.get("aspect", "stop") != "stop" for name, view in station_views(scene))
    call = scene.finish()["1"]["B"]
    assert (call["track"], call["departure"]) == (booked, 6 * 3600 + 720)
    assert "track_change" not in call


def station_views(scene):
    return ((name, scene.view(name)) for name in scene.network.stations["B"].signals)


@pytest.mark.parametrize("onward", ["Westtown", "Easttown"])
@pytest.mark.parametrize(("booked", "sections"), [("B.P", {"P"}), ("B.Q1", {"Q1", "Q2"})])
def test_a_train_starts_or_is_formed_at_its_booked_platform(onward, booked, sections):
    leaving = train("1", f"B 6:12 {booked}, {onward} 6:18", length=300)
    for earlier in ([], [train("2", f"Westtown 6:00, B 6:06 {booked}", length=300, continues="1")]):
        scene = Scene(*earlier, leaving, network=row())
        assert standing(scene, "6:11") == sections
        assert scene.finish()["1"]["B"]["track"] == booked


@pytest.mark.parametrize("leaves", ["6:07", "6:12"])
@pytest.mark.parametrize(
    ("booked", "is_routed", "other", "stops_on"),
    [("B.Q2", False, "B.P", "B.P"), ("B.Q2", True, "B.P", "B.Q2"), ("B.P", True, "B.Q2", "B.Q2")],
)
def test_a_running_train_is_rebooked_only_to_a_platform_that_it_is_not_routed_past(
    booked, is_routed, other, stops_on, leaves
):
    calls = f"Westtown 6:00, B 6:06-{leaves} {{}}, Easttown 6:18"
    planned = Planned("5:50", train("1", calls.format(booked)), network=row())
    railway = planned.railway
    assert is_routed or command(railway, "ars B off") == []
    while "1" not in railway.world.trains:
        railway.advance(railway.now + 10)
    railway.advance(railway.now + 30)
    refusal = "Train 1 cannot do that from the track that it is routed to."
    assert planned.plan("1", calls.format(other)) == (None if stops_on == other else refusal)
    assert is_routed or command(railway, "ars B on") == []
    planned.until("6:06:55")
    simulated = railway.world.trains["1"]
    assert (simulated.standing, simulated.head) == (True, stops_on)


def test_a_train_goes_through_the_throat_signal_by_signal():
    scene = Scene(train("1", "Northtown 6:00, TER 6:06 TER.5"), network=terminus())
    scene.do("stop TER.IB1")
    assert standing(scene, "6:08") == {"B1"}
    scene.do("resume TER.IB1")
    assert scene.finish()["1"]["TER"]["track"] == "TER.5"
    routes = [step.input.text.split()[1:3] for step in scene.sent() if step.input.text.startswith("route")]
    assert routes == [
        [*pair] for pair in pairwise(f"TER.{name}" for name in ("E1", "IA1", "IB1", "IC1", "5"))
    ]


def test_a_real_train_is_timed_at_its_platform_and_not_at_the_signals_around_it():
    layout = Layout(train("1", "Westtown 6:00, B 6:06-6:12 B.Q2, Easttown 6:18"), network=row())
    layout.until("6:02")
    vehicle = layout.put("WEST.B1", "1")
    layout.wait(60)
    vehicle.run("B.W B.IN B.P", 30)
    assert layout.call("1", "B")["actual_arrival"] is None
    vehicle.run("B.Q1 B.Q2", 30)
    assert layout.call("1", "B")["actual_arrival"]
    assert layout.routes() == ["B.A B.Z3"]
    layout.until("6:12")
    vehicle.run("B.OUT")
    assert layout.call("1", "B")["actual_departure"] == pytest.approx(layout.time("6:12"), abs=5)


def test_a_rush_hour_keeps_its_platforms_with_no_refusal():
    scene = Scene(*rush_hour(16).trains, network=terminus())
    calls = [calls["TER"] for calls in scene.finish().values()]
    assert [call for call in calls if "track_change" in call] == []
    assert scene.day.total_delay < 30 * len(calls)


def test_a_train_that_loses_its_platform_says_why_and_takes_none_that_another_needs():
    def arriving(number, clock, platform, **more):
        return train(number, f"Northtown 6:{clock - 6:02}, TER 6:{clock} TER.{platform}", **more)

    stays = train("1", "TER 6:02 TER.5, Northtown 6:08")
    leaves = train("3", "TER 6:40 TER.5, Northtown 6:46")
    others = [arriving(f"1{platform}", 7 + 3 * platform, platform) for platform in (6, 7, 8)]
    scene = Scene(stays, arriving("2", 16, 5, continues="3"), leaves, *others, network=terminus())
    scene.service.delay("1", 3000, scene.railway.now)
    view = scene.until("6:17").service.trains()["2"]["calls"][0]
    assert (view["booked_track"], view["track_change"]) == ("TER.5", "TER.5 is taken by train 1.")
    calls = {number: calls["TER"] for number, calls in scene.finish().items()}
    assert calls["3"]["track_change"] == f"Its stock arrived on {view['track']} as train 2."
    assert [number for number, call in calls.items() if "track_change" in call] == ["2", "3"]


def test_a_blocked_platform_and_a_dispatcher_are_reasons_too():
    scene = Scene(
        train("1", "Northtown 6:00, TER 6:06 TER.5"),
        train("2", "Southtown 6:20, TER 6:26 TER.13"),
        network=terminus(),
    )
    scene.do("block TER.5")
    scene.until("6:19").do("route TER.E3 TER.14")
    calls = scene.finish()
    assert calls["1"]["TER"]["track_change"] == "TER.5 is blocked."
    assert calls["2"]["TER"]["track_change"] == "The dispatcher has put it on TER.14."


def test_trains_that_cannot_do_as_booked_are_named_beforehand():
    too_long = {"length": PLATFORM_LENGTH + 1}
    found = warnings(
        terminus(),
        train("1", "TER 6:00 TER.1, Northtown 6:06", length=PLATFORM_LENGTH),
        train("2", "TER 6:00 TER.1, Northtown 6:06", **too_long),
        train("3", "Northtown 6:00, TER 6:06", continues="4", **too_long),
        train("4", "TER 6:20, Northtown 6:26"),
        train("5", "Northtown 6:00, TER 6:06 TER.A0"),
    )
    why = "No track at TER can take a train of 251 m on its way."
    assert found == [
        f"Train 2 cannot run. {why}",
        f"Train 3 cannot continue as 4. {why}",
        "Train 5 cannot use its booked track TER.A0, and takes another.",
    ]


def test_ctc_timetable_names_a_train_that_cannot_run(tmp_path, capsys):
    (file := tmp_path / "day.csv").write_text(
        "train,station,arrival,departure,length\n7,A,,6:00,401\n7,B,6:05,,\n"
    )
    main(["timetable", str(CASE.with_suffix(".yaml")), str(file), "--json"])
    assert json.loads(capsys.readouterr().out)["warnings"][0].startswith("Train 7 cannot run. No track at A")


@pytest.mark.parametrize(
    ("both_ways", "seed"),
    [(False, 2), *(pytest.param(*day, marks=pytest.mark.long) for day in ((False, 1), (True, 1), (True, 2)))],
)
def test_a_disturbed_day_at_a_large_terminus(both_ways, seed):
    day = disturbed_day(terminus(both_ways=both_ways), rush_hour(24, seed), seed, plan_of(both_ways))
    assert (day.stuck, day.violations) == ([], [])
    reasons = [str(journey.track_change(0)) for journey in day.journeys]
    assert not any("dispatcher" in reason for reason in reasons)
