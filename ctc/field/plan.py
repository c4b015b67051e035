"""What a mapping file says, once it has been checked against its network."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Literal

from ctc.control.wiring import Wiring
from ctc.field.equipment import WiredCrossing, WiredSection, WiredSignal, WiredSwitch
from ctc.field.schema import Device, MqttSpec
from ctc.field.wires import Terminal, Values, Wire
from interlocking.messages import FieldLink
from interlocking.phrases import Phrase, phrase_of
from stations.errors import Problem


@dataclass(frozen=True)
class LinkPlan:
    """One device, and the elements that are wired to it."""

    name: str
    device: Device
    timeout: float
    heartbeat: Wire
    echo: Terminal | None
    query: Terminal | None
    inputs: frozenset[Terminal]  # the elements' own, as are the outputs
    outputs: frozenset[Terminal]
    sections: Mapping[str, WiredSection]
    switches: Mapping[str, WiredSwitch]
    signals: Mapping[str, WiredSignal]
    crossings: Mapping[str, WiredCrossing]

    @cached_property
    def parts(self) -> tuple[WiredCrossing | WiredSignal | WiredSwitch | WiredSection, ...]:
        kinds = (self.crossings, self.signals, self.switches, self.sections)
        return tuple(part for kind in kinds for part in kind.values())

    @cached_property
    def elements(self) -> tuple[str, ...]:
        """Signals come before points, so that one goes to stop before the other moves."""
        return tuple(dict.fromkeys(part.name for part in self.parts))

    @cached_property
    def signals_at_rest(self) -> Values:
        return dict(output for signal in self.signals.values() for output in signal.outputs(signal.at_rest))

    def report(self, state: Literal["starting", "up", "lost"], why: Phrase | None = None) -> FieldLink:
        kinds = (self.sections, self.switches, self.signals, self.crossings)
        sections, switches, signals, crossings = map(tuple, kinds)
        return FieldLink(
            self.name, state, str(why or ""), sections, switches, signals, crossings, phrase_of(why)
        )


@dataclass(frozen=True, slots=True)
class FieldPlan:
    links: tuple[LinkPlan, ...] = ()
    wiring: Wiring = field(default_factory=Wiring)
    warnings: tuple[Problem, ...] = ()

    @property
    def variables(self) -> dict[str, str]:
        """The environment variables that hold the brokers' passwords, each with a link that needs it."""
        brokers = ((link.device, link.name) for link in self.links if isinstance(link.device, MqttSpec))
        return {broker.password_from: name for broker, name in brokers if broker.password_from}
