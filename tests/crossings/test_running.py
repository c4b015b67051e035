"""Simulated trains over level crossings, under the monitor."""

from pathlib import Path

import pytest
import yaml
from msgspec.structs import replace

from ctc.control.field import Duty
from ctc.simulation.day import railway_for_day, run_day
from ctc.simulation.railway import Instruction, Railway
from ctc.simulation.script import Script, ScriptFailure, run_script
from stations.errors import BadInput
from stations.reader import parse_network, read_network
from stations.table import derive_plan
from tests.crossings.scatter import not_at_rest, with_crossings
from tests.days import MONDAY, command, corridor_timetable, random_timetable
from tests.networks import corridor_text, random_station_text, valley
from tests.states import restarted, stored

HERE = Path(__file__).parent
VALLEY = (HERE.parent / "acceptance" / "valley.yaml").read_text(encoding="utf-8")
FROM_THE_WEST = "place 1 WEST.B1 ALF.Au\nroute ALF.Au ALF-BET\n"


@pytest.mark.rule("C3", "X3")
@pytest.mark.parametrize(("distance", "seen"), [(889, None), (860, "31.0 s after it was switched on")])
def test_the_monitor_sees_a_strike_in_that_is_too_close(distance, seen):
    network = parse_network(VALLEY.replace("at: 900}", f"at: 900, from: {{strike_in: {distance}}}}}"))
    script = FROM_THE_WEST + "wait 300\nexpect ALF-BET.B3 train=1"
    if seen:
        with pytest.raises(ScriptFailure, match=f"reached PP1 {seen}, where it needs 32 s"):
            run_script(network, script)
    else:
        run_script(network, script)


@pytest.mark.rule("X2", "X9")
def test_the_monitor_sees_a_signal_that_does_not_wait():
    network = parse_network(VALLEY.replace("B2, at: 900", "B1, at: 10"))
    plan = derive_plan(network)
    careless = replace(plan, crossings={**plan.crossings, "PP1": replace(plan.crossings["PP1"], guards={})})
    script = "place 1 ALF.1 ALF.So1\nroute ALF.So1 ALF-BET\nwait 90\nexpect ALF-BET.B1 train=1"
    run_script(network, script, plan=plan)
    with pytest.raises(ScriptFailure, match=r"Train 1 reached PP1 .* after it was switched on"):
        run_script(network, script, plan=careless)


@pytest.mark.rule("X8")
def test_the_monitor_sees_a_train_that_outstays_the_holding_time():
    network = parse_network(VALLEY.replace("id: PP1,", "id: PP1, timed_holding: true, slowest_train: 60,"))
    with pytest.raises(ScriptFailure, match="Train 1 reached PP1 while it was open"):
        run_script(network, "place 1 ALF-BET.B1 ALF-BET.F2 speed=20 length=20\nwait 300")


@pytest.mark.rule("X5")
@pytest.mark.parametrize(
    ("fault", "seen"),
    [
        ("jam PP1", "while its barriers did not close the road"),
        ("fail PP1 lights", "while its lights were dead"),
    ],
)
def test_a_failure_behind_the_last_signal_is_seen_as_provoked(fault, seen):
    railway = run_script(valley(), "place 1 ALF-BET.B1 ALF-BET.F2\nwait 16\nexpect ALF-BET.B2 train=1")
    railway.submit(Instruction(fault, "test"))
    railway.advance(120)
    [violation] = railway.world.violations
    assert (str(violation), violation.provoked) == (f"Train 1 reached PP1 {seen}.", True)


@pytest.mark.rule("X3")
def test_a_train_from_outside_passes_the_strike_in_out_there():
    railway = Railway(read_network(HERE / "kinds.yaml"))
    railway.world.enter(Duty("1", speed=160), "NORTH", 0)
    railway.advance(30)
    assert railway.logic.view("EDGE")["state"] == "closed"
    railway.advance(120)
    assert (railway.logic.view("EDGE")["state"], railway.world.violations) == ("open", [])


@pytest.mark.rule("X6")
def test_a_driver_who_is_shown_faulty_creeps_over_the_road():
    railway = run_script(
        read_network(HERE / "kinds.yaml"), "place 1 S3.1 S3.So1\nroute S3.So1 L3 turn\nwait 60"
    )
    railway.submit(Instruction("fail SECOND barrier", "test"))
    train = railway.world.trains["1"]
    while train.extent(train.legs[-1], railway.now)[1] < 2000:
        railway.advance(railway.now + 1)
    assert train.speed(railway.now) == pytest.approx(5)
    assert railway.world.violations == []


@pytest.mark.parametrize(
    "line",
    [
        "axles PP1.K9 8",
        "axles PP1.K1 2.5",
        "axles PP1.K1 -1",
        "axles PP1.K1 8 sideways",
        "fail PP1",
        "fail PP1 red",
        "fail PP1.K1 lamp",
        "key PP1 on",
        "press PP1.K1",
        "darkness PP1 on",
    ],
)
def test_a_senseless_instruction_is_bad_input(line):
    with pytest.raises(BadInput):
        run_script(valley(), line)


def scattered_day(seed):
    if seed % 2:
        network = with_crossings(yaml.safe_load(corridor_text(3)), 4, seed)
        return network, corridor_timetable(3, 5, 1, seed)
    file = yaml.safe_load(random_station_text(seed))
    for line in file["lines"]:
        line["beyond"] = {f"{line['id']}town": 9000}
    network = with_crossings(file, 4, seed)
    return network, random_timetable(network, 6, seed)


@pytest.mark.rule("X2", "X3", "X4", "X9")
@pytest.mark.parametrize("seed", range(8))
def test_trains_that_pass_start_turn_and_end_find_every_crossing_closed_and_leave_it_open(seed):
    railway = railway_for_day(*scattered_day(seed), MONDAY)
    day = run_day(railway, MONDAY)
    railway.advance(railway.now + 600)
    assert (day.violations, day.stuck, railway.world.overruns, not_at_rest(railway)) == ([], [], [], {})


@pytest.mark.rule("X1", "X10")
@pytest.mark.parametrize(("name", "line"), [("kinds", "S2.So1 L2"), ("situations", "S10.So1 L10")])
def test_a_restored_railway_goes_on_as_the_dumped_one_would(name, line):
    network = read_network(HERE / f"{name}.yaml")
    plan, signal = derive_plan(network), line.split()[0]
    railway = Railway(network, plan=plan)
    Script(railway, f"place 1 {signal.replace('So', '')} {signal}", "start").run()
    assert not command(railway, f"route {line}")
    copies = []
    for time in range(4, 180, 12):
        railway.advance(time)
        copies.append(restarted(railway))
        assert copies[-1].elements() == railway.elements()
    for each in (railway, *copies):
        each.advance(400)
    assert all(stored(copy) == stored(railway) for copy in copies)
