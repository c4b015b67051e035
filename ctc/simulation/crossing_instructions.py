"""The instructions that work on level crossings. Each reads its words, and returns what is to be done."""

from collections.abc import Callable
from functools import partial
from typing import Literal

from ctc.simulation.words import ElementNames, number_in, one_of, unknown
from ctc.simulation.world import World
from interlocking.crossings.plan import CrossingPlan
from interlocking.messages import CROSSING_PARTS, LocalControl
from interlocking.phrases import N_, tr

Action = Callable[[float], object]  # takes the time

MOST_AXLES = 10_000


class CrossingInstructions:
    def __init__(self, names: ElementNames, world: World) -> None:
        self._find = names.find
        self._world, self._crossings, self._plans = world, world.crossings, world.network.crossing_plans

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

    def has(self, name: str) -> bool:
        return name in self._plans or name in self._crossings.owners

    def failing(self, name: str, part: str | None) -> Action:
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

    def jamming(self, name: str) -> Action:
        if not self._plans[name].barriers:
            raise unknown(name, N_("{element} has no barriers."))

        def jam(_: float) -> None:
            self._crossings.installations[name].jammed = True

        return jam

    def repairing(self, name: str) -> Action:
        if name in self._plans:
            return partial(self._crossings.repair, name)
        return lambda _: self._crossings.mend(self._plan_of(name).name, name)

    def _locally(self, element: str, control: Literal["key", "button"], *, on: bool) -> Action:
        name = self._find(element, "crossing", "detector")
        plan = self._plan_of(name)
        if name not in plan.places_with(control):
            raise unknown(name, N_("{element} has no {by}."), tr(control))
        report = LocalControl(plan.name, control, on, None if name == plan.name else name)
        return lambda _: self._world.reports.append(report)

    def _plan_of(self, name: str) -> CrossingPlan:
        return self._plans.get(name) or self._plans[self._crossings.owners[name][0]]
