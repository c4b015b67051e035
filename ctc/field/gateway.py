"""Stands between one link and the logic: inputs become reports, and the logic's state becomes outputs."""

from collections.abc import Callable, Iterator
from typing import Any, Final

from ctc.field.link import Link
from ctc.field.modbus import ModbusLink
from ctc.field.mqtt import MqttLink
from ctc.field.plan import LinkPlan
from ctc.field.ports import Values
from ctc.field.schema import Device, ModbusSpec, MqttSpec
from interlocking.area import Area
from interlocking.messages import BarrierDetection, Detection, PointDetection, Report

SETTLING: Final = 1.0  # seconds for equipment to act on an order, before an unchanged input answers it

LINKS: Final[dict[type[Device], Callable[[LinkPlan, Any], Link]]] = {
    MqttSpec: MqttLink,
    ModbusSpec: ModbusLink,
}


class Gateway:
    def __init__(self, plan: LinkPlan, may_drive: Callable[[], bool] = lambda: True) -> None:
        """`may_drive` is asked before each write, on the link's own thread."""
        self.plan = plan
        self._link = LINKS[type(plan.device)](plan, plan.device)
        self._link.may_drive = may_drive
        self.condition = plan.report("starting")  # the last word on the link itself
        self._values: Values | None = None  # None unless the link is up
        self._states: list[Report] = []
        self._awaited: dict[Report, float] = {}  # since when

    def reports(self) -> Iterator[Report]:
        """What has happened since the last call."""
        for news in self._link.take():
            if isinstance(news, str):
                self._values, self._states = None, []
                self.condition = self.plan.report("lost", news)
                yield self.condition
            else:
                yield from self._changes(news)

    def answers(self, area: Area, now: float) -> list[Report]:
        """For orders that change no input, as when a point is sent to where it lies."""
        awaited = (state for state in self._states if _is_awaited(area, state))
        self._awaited = {state: self._awaited.get(state, now) for state in awaited}
        return [state for state, since in self._awaited.items() if now - since >= SETTLING]

    def drive(self, area: Area, now: float) -> None:
        """Call it only once the state is in the journal."""
        self._link.drive(
            {place: value for part in self.plan.parts for place, value in part.outputs(area, now)}
        )

    def close(self) -> None:
        """For equipment that does not watch the heartbeat, signals are put to stop."""
        signals = self.plan.signals
        self._link.close({place: value for each in signals for place, value in each.showing(each.at_rest)})

    def abandon(self) -> None:
        self._link.abandon()

    def _changes(self, values: Values) -> Iterator[Report]:
        before, known = self._values, set(self._states)
        self._values = values
        self._states = [state for part in self.plan.parts for state in part.states(values)]
        if before is None:
            self.condition = self.plan.report("up")
            yield self.condition
        # One look may find a train in its next section and out of its last: it happened in that order.
        yield from sorted((state for state in self._states if state not in known), key=_is_clearing)
        if before is not None:
            for crossing in self.plan.crossings:
                yield from crossing.axles(before, values)


def _is_clearing(state: Report) -> bool:
    return isinstance(state, Detection) and state.occupancy == "clear"


def _is_awaited(area: Area, state: Report) -> bool:
    match state:
        case Detection(section):
            return area.sections[section].recounting
        case PointDetection(point, position):
            return area.switches[point].position == "moving" and area.switches[point].commanded == position
        case BarrierDetection(name, barrier, position):
            crossing = area.crossings[name]
            ordered = "down" if barrier in crossing.lowered else "up"
            return crossing.barriers[barrier] == "moving" and position == ordered
    return False
