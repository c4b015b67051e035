"""A railway that is restarted from a snapshot at any moment goes on exactly as the original does."""

import random

import pytest

from ctc.simulation.day import switch_ars_on
from ctc.simulation.instructions import Instruction
from ctc.simulation.railway import Railway
from interlocking.messages import Command
from tests.days import at, shipped_timetable
from tests.networks import double_junction, resnik_valjevo
from tests.states import restarted, stored


def mischief(railway, chance):
    """Anything goes, accidents too."""
    network = railway.network
    train = chance.choice([*railway.world.trains.values(), None])
    owner = network.sections[train.head].owner if train else chance.choice(list(network.stations))
    signal = chance.choice([each for each in network.signals.values() if each.owner == owner] or [None])
    section = chance.choice([name for name, each in network.sections.items() if each.owner == owner])
    lines = [f"{verb} {section}" for verb in ("trail", "jam", "fail", "miscount", "repair", "reset", "reset")]
    if train:
        lines += [f"{verb} {train.number}" for verb in ("reverse", "overrun", "proceed", "vanish")]
    if signal:
        route = chance.choice(railway.logic.plan.routes.get(signal.name) or [None])
        lines += [f"{verb} {signal.name}" for verb in ("stop", "release", "callon", "order", "order")]
        lines += [f"place {chance.randrange(99)} {signal.before} {signal.name} length=60"] * 2
        lines += [f"{verb} {signal.name} {route.end}" for verb in ("route", "shunt") * 2 if route]
    line = chance.choice(lines)
    return Instruction(line, "test"), Command(line, "test", source="script")


def live(railway, seed, steps):
    chance = random.Random(seed)
    for _ in range(steps):
        for stimulus in mischief(railway, chance):  # one of the two is refused as unknown
            railway.submit(stimulus)
        railway.advance(railway.now + chance.uniform(0, 40))
    return railway.drain()


@pytest.mark.parametrize("reader", [resnik_valjevo, double_junction])
def test_in_the_middle_of_a_disturbed_morning(reader):
    network = reader()
    railway = Railway(network, shipped_timetable(reader), start=at(network, "7:30"), recording=True)
    switch_ars_on(railway)
    railway.advance(railway.now + 600)
    caught_moving = 0
    for round_ in range(4):
        live(railway, f"before {round_}", 10)
        caught_moving += any(not train.standing for train in railway.world.trains.values())
        copy = restarted(railway, recording=True)
        assert stored(copy) == stored(railway)
        assert live(copy, round_, 20) == live(railway, round_, 20)
        assert stored(copy) == stored(railway)
    assert caught_moving
