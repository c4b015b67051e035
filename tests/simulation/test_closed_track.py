"""Simulated trains keep off closed sections, which are those wired to real equipment."""

import pytest

from ctc.control.field import Duty, Stop
from tests.networks import valley
from tests.simulation.field import Field


@pytest.fixture
def field():
    field = Field(valley())
    field.clear_to_beta()
    yield field
    assert (field.accidents, field.world.overruns) == ([], [])


def close(field, *sections):
    field.world.closed = frozenset(sections)
    field.world.wake_drivers(field.now)


@pytest.mark.parametrize(
    ("closed", "last"),
    [("ALF.A", "WEST.B1"), ("ALF.W1", "ALF.A"), ("ALF-BET.B1", "ALF.B"), ("ALF-BET.B3", "ALF-BET.B2")],
)
def test_a_driver_stops_short_under_clear_signals_and_goes_on_when_it_opens(field, closed, last):
    close(field, closed)
    train = field.enter(speed=160)
    field.wait(600)
    assert (train.head, train.standing) == (last, True)
    assert (closed, "occupied") not in field.detections
    assert field.world.next_due() == float("inf"), "a waiting train costs nothing"
    close(field)
    field.wait(600)
    assert train.head == "ALF-BET.B3"


def test_a_running_train_brakes_for_a_section_closed_ahead_of_it(field):
    train = field.enter()
    field.until(lambda: train.head == "ALF-BET.B1")
    close(field, "ALF-BET.B3")
    field.wait(600)
    assert (train.head, train.standing) == ("ALF-BET.B2", True)


@pytest.mark.parametrize("instruction", ["overrun", "proceed"])
def test_not_even_the_instructor_sends_a_train_onto_it(field, instruction):
    close(field, "ALF.W2")
    train = field.place("ALF.1", "ALF.W2", stops=(Stop("ALF", 0),))
    field.wait(60)
    assert not field.world.movements, "a signal into closed track starts no train"
    getattr(field.world, instruction)(train.number, field.now)
    field.wait(600)
    assert train.sections == ["ALF.1"]


def test_a_train_too_near_to_stop_vanishes(field):
    train = field.enter()
    field.until(lambda: train.head == "ALF.B")
    close(field, "ALF-BET.B1")
    field.wait(60)
    assert ("ALF-BET.B1", "occupied") not in field.detections
    assert [(each.kind, each.section) for each in field.world.movements] == [("vanished", "ALF.B")]
    assert not field.world.trains and not any(field.world.occupants.values())


def test_no_train_appears_on_it(field):
    close(field, "WEST.B1", "ALF.W1", "ALF.2")
    assert not field.world.enter(Duty("1"), "WEST", 0)
    assert not field.world.place(Duty("1"), "ALF.2", "ALF.W2", 0)
    assert not field.world.place(Duty("1", length=900), "ALF.1", "ALF.W2", 0)
    assert field.detections == []
