"""Which equipment is real. The simulated world follows its orders, but no longer speaks for it."""

from collections.abc import Iterator
from typing import get_args

from ctc.simulation.world import World
from interlocking.area import Area
from interlocking.messages import (
    Axles,
    BarrierDetection,
    CrossingFault,
    Darkness,
    Detection,
    FieldLink,
    Lamp,
    LampProof,
    Message,
    PointDetection,
    Report,
)
from interlocking.obstacles import Obstacle, Reason


class Wiring(Message, frozen=True):
    """All that field links report from now on, in place of the simulator."""

    sections: tuple[str, ...] = ()
    switches: tuple[str, ...] = ()
    signals: tuple[str, ...] = ()
    crossings: tuple[str, ...] = ()
    # A wired crossing leaves to the simulator those of these that it has no inputs for.
    detectors: tuple[str, ...] = ()
    barriers: tuple[str, ...] = ()  # by crossing
    light_sensors: tuple[str, ...] = ()  # likewise

    @property
    def elements(self) -> list[str]:
        return sorted({*self.sections, *self.switches, *self.signals, *self.crossings})

    def speaks_for(self, report: Report) -> bool:
        if isinstance(report, Detection):  # by far the commonest
            return report.section in self.sections
        match report:
            case PointDetection():
                return report.point in self.switches
            case LampProof():
                return report.signal in self.signals
            case Axles():
                return report.detector in self.detectors
            case BarrierDetection():
                return report.crossing in self.barriers
            case Darkness():
                return report.crossing in self.light_sensors
        return False

    def obstacles_to(self, instruction: str, world: World) -> list[Obstacle]:
        """A point's machine and its detection are wired each on its own."""
        verb, *words = instruction.casefold().split() or [""]
        real = {*self.signals, *self.crossings, *self.detectors}
        if verb in ("trail", "jam"):
            real.update(self.switches)
        elif verb == "repair":
            machines, sections = world.equipment.switches, world.network.sections
            real |= {name for name in self.switches if name in self.sections or name not in sections}
            real |= {name for name in self.sections if name not in machines}
        else:
            real.update(self.sections)
        touched = words[1:2] if verb == "place" else words[:1]
        wording = "{element} is real equipment, which the instructor cannot touch."
        return [Obstacle(Reason.STATE, name, wording) for name in sorted(real) if name.casefold() in touched]


def follow(world: World, wiring: Wiring, report: Message, now: float) -> None:
    """Simulated trains take the way that a real point lies, and barriers with no detection are timed anew."""
    if type(report) is PointDetection and report.position and report.point in wiring.switches:
        world.equipment.switches[report.point].lie = report.position
    elif type(report) is FieldLink and report.state == "up":
        for name in report.crossings:
            world.crossings.drive_anew(name, now)


def handed_back(world: World, area: Area, old: Wiring, new: Wiring) -> Iterator[Report]:
    """What the simulator has to say of equipment that is no longer wired."""
    kinds = ("sections", "switches", "signals", "crossings")
    freed = {kind: tuple(sorted({*getattr(old, kind)} - {*getattr(new, kind)})) for kind in kinds}
    if not any(freed.values()):
        return
    yield FieldLink("simulator", "up", "", **freed)
    for name in freed["sections"]:
        yield Detection(name, world.detectors.occupancy(name))
    for name in freed["switches"]:
        yield PointDetection(name, world.equipment.switches[name].lie)
    for name in freed["signals"]:
        failed = area.signals[name].failed_lamps
        yield from [LampProof(name, lamp, True) for lamp in get_args(Lamp) if lamp in failed]
    for name in freed["crossings"]:
        yield from [CrossingFault(name, part, True) for part in area.crossings[name].faults]
