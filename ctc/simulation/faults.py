"""The instructions that work on equipment. Each reads its words, and returns what is then to be done."""

from typing import get_args

from ctc.simulation.crossing_instructions import Action as Action
from ctc.simulation.crossing_instructions import CrossingInstructions
from ctc.simulation.words import ElementNames, one_of, unknown
from ctc.simulation.world import World
from interlocking.messages import Lamp
from interlocking.phrases import N_


class Faults:
    def __init__(self, names: ElementNames, world: World) -> None:
        self._find = names.find
        self._world = world
        self._crossings = CrossingInstructions(names, world)

    def occupy(self, section: str) -> Action:
        name = self._find(section, "section")
        return lambda _: self._world.detectors.stage(name, occupied=True)

    def vacate(self, section: str) -> Action:
        name = self._find(section, "section")
        return lambda _: self._world.detectors.stage(name, occupied=False)

    def trail(self, point: str) -> Action:
        name = self._find(point, "point", "derailer")
        return lambda _: self._world.equipment.trail(name)

    def jam(self, point: str) -> Action:
        switch = self._find(point, "point", "derailer", "crossing")
        if self._crossings.has(switch):
            return self._crossings.jamming(switch)
        return lambda _: self._world.equipment.set_jammed(switch, jammed=True)

    def fail(self, element: str, part: str | None = None) -> Action:
        name = self._find(element, "section", "signal", "crossing", "detector")
        if self._crossings.has(name):
            return self._crossings.failing(name, part)
        if name in self._world.network.signals:
            if part is None:
                raise unknown(name, N_("Say which lamp of {element} fails: {by}."), ", ".join(get_args(Lamp)))
            lamp = one_of(part, get_args(Lamp))
            return lambda _: self._world.equipment.fail_lamp(name, lamp)
        if part is not None:
            raise unknown(name, N_("The detection of {element} fails as a whole: leave out {by}."), part)
        return lambda _: self._world.detectors.set_failed(name, failed=True)

    def miscount(self, section: str) -> Action:
        name = self._find(section, "section")
        if not self._world.network.sections[name].counts_axles:
            raise unknown(name, N_("{element} has a track circuit, which counts nothing."))
        return lambda _: self._world.detectors.count(name, 1)

    def power(self, station: str, state: str) -> Action:
        name, on = self._find(station, "station"), one_of(state, ("off", "on")) == "on"
        return lambda _: self._world.equipment.power(name, on=on)

    def repair(self, element: str) -> Action:
        name = self._find(element, "section", "signal", "derailer", "station", "crossing", "detector")
        if self._crossings.has(name):
            return self._crossings.repairing(name)
        return lambda _: self._repair(name)

    def _repair(self, name: str) -> None:
        network, equipment = self._world.network, self._world.equipment
        if name in network.sections:
            self._world.detectors.set_failed(name, failed=False)
        if name in equipment.switches:
            equipment.set_jammed(name, jammed=False)
        if name in network.signals:
            equipment.repair_lamps(name)
        if name in network.stations:
            equipment.power(name, on=True)
