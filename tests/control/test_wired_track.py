"""A railway that is partly wired: the simulated field keeps to the rest."""

import pytest

from ctc.control.wiring import Wiring
from ctc.simulation.day import switch_ars_on
from ctc.simulation.railway import Instruction, Railway
from ctc.timetable.model import Timetable
from interlocking.messages import Detection
from tests.days import at, command, train
from tests.networks import valley

pytestmark = pytest.mark.rule("O8")

GAM = Wiring(sections=("GAM.1", "GAM.2"))


def started(*trains, wiring=GAM):
    railway = Railway(valley(), Timetable(trains), start=at(valley(), "5:50"))
    railway.submit(wiring)
    switch_ars_on(railway)
    return railway


def until(railway, clock):
    railway.advance(at(valley(), clock))
    assert railway.world.violations == []
    return railway.service.trains()


def test_only_trains_that_keep_off_wired_track_are_simulated():
    railway = started(
        train("1", "Westtown 6:00, ALF 6:07-6:08, BET 6:14"),
        train("2", "GAM 6:00, BET 6:06"),
        train("3", "ALF 6:10, GAM 6:25"),
        train("4", "ALF 6:00, BET 6:06", continues="5"),
        train("5", "BET 6:20, GAM 6:26"),
    )
    trains = until(railway, "6:11")
    assert [number for number, view in sorted(trains.items()) if view["awaited"]] == ["2", "3", "4"]
    assert list(railway.world.trains) == ["1"]


def test_a_described_vehicle_has_no_simulated_twin():
    railway = started(train("2", "GAM 6:00, Easttown 6:06"))
    railway.submit(Detection("GAM.2", "occupied"))
    command(railway, "describe GAM.2 2")
    assert until(railway, "6:01")["2"]["state"] == "running"
    assert (railway.world.trains, railway.logic.view("GAM.So2")["aspect"] != "stop") == ({}, True)


def test_a_placed_train_stops_short_of_wired_track_whatever_the_signals_show():
    railway = started()
    assert railway.submit(Instruction("place 9 GAM.1 GAM.So1", "ivan")).obstacles != []
    assert railway.submit(Instruction("place 9 BET.1 BET.So1", "ivan")).obstacles == []
    for text in ("route BET.So1 BET-GAM turn", "route GAM.Au GAM.So1"):
        assert command(railway, text) == []
    until(railway, "6:10")
    assert railway.world.trains["9"].head == "GAM.W1"


def test_trains_that_need_track_which_is_wired_later_are_taken_off():
    trains = train("1", "ALF 6:00, GAM 6:15"), train("2", "ALF 6:05, Westtown 6:12")
    railway = started(*trains, wiring=Wiring())
    until(railway, "6:02")
    railway.submit(GAM)
    assert list(railway.world.trains) == ["2"]
    assert railway.service.trains()["1"]["waiting_for"] == "It has been taken off the track."
