"""What a mapping file says, once it has been checked against its network."""

from dataclasses import dataclass, field
from typing import Literal

from ctc.field.crossing import WiredCrossing
from ctc.field.equipment import WiredSection, WiredSignal, WiredSwitch
from ctc.field.ports import Place, Port
from ctc.field.schema import Device
from ctc.simulation.wired import Wiring
from interlocking.messages import FieldLink
from stations.errors import Problem

Part = WiredSection | WiredSwitch | WiredSignal | WiredCrossing


@dataclass(frozen=True, slots=True)
class LinkPlan:
    name: str
    device: Device
    timeout: float
    heartbeat: Port
    echo: Place | None
    query: Place | None
    inputs: frozenset[Place]
    sections: tuple[WiredSection, ...]
    switches: tuple[WiredSwitch, ...]
    signals: tuple[WiredSignal, ...]
    crossings: tuple[WiredCrossing, ...]

    @property
    def parts(self) -> tuple[Part, ...]:
        return self.crossings + self.signals + self.switches + self.sections

    def report(self, state: Literal["starting", "up", "lost"], why: str = "") -> FieldLink:
        kinds = (self.sections, self.switches, self.signals, self.crossings)
        return FieldLink(self.name, state, why, *(tuple(part.name for part in kind) for kind in kinds))


@dataclass(frozen=True, slots=True)
class FieldPlan:
    links: tuple[LinkPlan, ...] = ()
    wiring: Wiring = field(default_factory=Wiring)
    warnings: tuple[Problem, ...] = ()
