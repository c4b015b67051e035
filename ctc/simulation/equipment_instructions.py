"""The instructions that work on equipment. Each reads its words, and returns what is then to be done."""

from collections.abc import Callable
from functools import partial
from typing import Literal, get_args

from ctc.simulation.words import ElementNames, number_in, one_of, unknown
from ctc.simulation.world import World
from interlocking.crossings.plan import CrossingPlan
from interlocking.messages import CROSSING_PARTS, Lamp, LocalControl
from interlocking.phrases import N_, tr

Action = Callable[[float], object]  # takes the time

MOST_AXLES = 10_000


class EquipmentInstructions:
    def __init__(self, names: ElementNames, world: World) -> None:
        self._find = names.find
        self._world, self._crossings, self._plans = world, world.crossings, world.network.crossing_plans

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
        name = self._find(point, "point", "derailer", "crossing")
        if name not in self._plans:
            return lambda _: self._world.equipment.set_jammed(name, jammed=True)
        if not self._plans[name].barriers:
            raise unknown(name, N_("{element} has no barriers."))
        return lambda _: self._crossings.jam(name)

    def fail(self, element: str, part: str | None = None) -> Action:
        name = self._find(element, "section", "signal", "crossing", "detector")
        if name in self._plans or name in self._crossings.owners:
            return self._fail_crossing(name, part)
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
        if name in self._plans:
            return partial(self._crossings.repair, name)
        if name in self._crossings.owners:
            return lambda _: self._crossings.mend(self._plan_of(name).name, name)
        return lambda _: self._repair(name)

    def axles(self, detector: str, count: str, way: str | None = None) -> Action:
        name, number = self._find(detector, "detector"), number_in(count, 0, MOST_AXLES)
        if not number.is_integer():
            raise unknown(count, N_("{element} is not a whole number of axles."))
        plan = self._plan_of(name)
        forward: bool | None = next(each.forward for each in plan.detectors if each.name == name)
        if way and one_of(way, ("away",)):
            forward = not forward
        elif any(track.strike_out and track.strike_out.name == name for track in plan.tracks):
            forward = None  # whichever way the train runs
        return lambda _: self._crossings.axles(name, int(number), forward)

    def key(self, element: str, state: str) -> Action:
        return self._locally(element, "key", on=one_of(state, ("on", "off")) == "on")

    def press(self, element: str) -> Action:
        return self._locally(element, "button", on=True)

    def darkness(self, crossing: str, state: str) -> Action:
        name, dark = self._find(crossing, "crossing"), one_of(state, ("on", "off")) == "on"
        if not self._plans[name].markers:
            raise unknown(name, N_("{element} has no markers, and so no light sensor."))
        return partial(self._crossings.darken, name, dark=dark)

    def _fail_crossing(self, name: str, part: str | None) -> Action:
        plan = self._plan_of(name)
        if name != plan.name:
            if part is not None:
                raise unknown(name, N_("The detector {element} fails as a whole: leave out {by}."), part)
            return lambda _: self._crossings.fail(plan.name, name)
        if plan.protection == "signs":
            raise unknown(name, N_("{element} has only signs, and nothing that can fail."))
        parts = CROSSING_PARTS if plan.barriers else CROSSING_PARTS[:-1]
        if part is None:
            raise unknown(name, N_("Say what fails at {element}: {by}."), ", ".join(parts))
        failed = one_of(part, parts)
        return lambda _: self._crossings.fail(name, failed)

    def _locally(self, element: str, control: Literal["key", "button"], *, on: bool) -> Action:
        name = self._find(element, "crossing", "detector")
        plan = self._plan_of(name)
        if name not in plan.places_with(control):
            raise unknown(name, N_("{element} has no {by}."), tr(control))
        report = LocalControl(plan.name, control, on, None if name == plan.name else name)
        return lambda _: self._world.reports.append(report)

    def _plan_of(self, name: str) -> CrossingPlan:
        return self._plans.get(name) or self._plans[self._crossings.owners[name][0]]

    def _repair(self, name: str) -> None:
        network, equipment = self._world.network, self._world.equipment
        if name in network.sections:
            self._world.detectors.set_failed(name, failed=False)
        if name in equipment.switches:
            equipment.repair_switch(name)
        if name in network.signals:
            equipment.repair_lamps(name)
        if name in network.stations:
            equipment.power(name, on=True)
