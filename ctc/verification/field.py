"""The equipment around the logic: it obeys orders, reports what it detects, fails, and is mended."""

from collections.abc import Iterator

from ctc.verification.machine import Machine, Timer
from ctc.verification.rails import Rails
from ctc.verification.state import Accident, Fault, State, Train
from interlocking.messages import (
    BarrierDetection,
    CrossingFault,
    Detection,
    Input,
    LampProof,
    Occupancy,
    PointDetection,
    Power,
    ResetCounter,
    Throw,
)
from interlocking.plan import Position


class Field:
    def __init__(self, rails: Rails, machine: Machine) -> None:
        self._rails, self._machine = rails, machine
        self._network = rails.network

    def tell(self, state: State, message: Input | Timer | str) -> State:
        """A refused command leaves the state as it is."""
        answer = self._machine.answer(state.moment, message)
        if answer is None:
            return state
        state = State(answer[0], *state[1:])
        for order in answer[1]:
            if isinstance(order, Throw):
                state = self._throw(state, order)
            elif isinstance(order, ResetCounter):
                state = self.detect(state, order.section)
        return state

    def detect(self, state: State, section: str) -> State:
        return self.tell(state, Detection(section, self.occupancy(state, section)))

    def occupancy(self, state: State, section: str) -> Occupancy:
        sections, fault = self._rails.sections, state.fault
        detector = sections[section].detector
        if fault and fault.kind in ("fail", "occupy") and sections[fault.element].detector == detector:
            return "unknown" if fault.kind == "fail" else "occupied"
        for train in state.trains:
            for step in train.steps:
                if sections[step.section].detector == detector:
                    return "occupied"
        return "clear"

    def lie(self, switch: str, *, thrown: bool) -> Position:
        if switch in self._network.derailers:
            return "off" if thrown else "on"
        return "reverse" if thrown else "normal"

    def arrive(self, state: State, switches: tuple[str, ...]) -> State:
        for name in switches:
            state = state._replace(moving=state.moving - {name})
            state = self.tell(state, PointDetection(name, self.lie(name, thrown=name in state.thrown)))
        return state

    def moving_barriers(self, state: State, crossing: str) -> list[str]:
        barriers = self._machine.read(state.moment, crossing, "barriers")
        return [name for name, position in barriers.items() if position == "moving"]

    def move_barriers(self, state: State, crossing: str) -> State:
        lowered = self._machine.read(state.moment, crossing, "lowered")
        for name in self.moving_barriers(state, crossing):
            state = self.tell(state, BarrierDetection(crossing, name, "down" if name in lowered else "up"))
        return state

    def can_strike(self, state: State, fault: Fault) -> bool:
        if fault.kind in ("jam", "trail"):
            return (fault.element in state.moving) == (fault.kind == "jam")
        return True

    def strike(self, state: State, fault: Fault) -> State:
        state = state._replace(fault=fault)
        if fault.kind == "jam":  # it stops just short of home
            return state._replace(moving=state.moving - {fault.element})
        if fault.kind in ("fail", "occupy"):
            return self.detect(state, fault.element)
        for report in self._reports(fault, sound=False):
            state = self.tell(state, report)
        return state

    def mend(self, state: State, fault: Fault) -> State:
        """Staff reset a section, or force a point, only when they have seen that no vehicle is on it."""
        name, mended = fault.element, state._replace(fault=None)
        if fault.kind == "occupy":
            return self.detect(mended, name)
        if fault.kind == "fail":
            if self.occupancy(mended, name) != "clear":
                return state
            return self.tell(self.detect(mended, name), f"reset {name}")
        if fault.kind in ("jam", "trail"):
            if any(self.is_under(train, name) for train in state.trains):
                return state
            forced = self.tell(mended, f"force-throw {name} {self.lie(name, thrown=name in state.thrown)}")
            return forced if name in forced.moving else state
        for report in self._reports(fault, sound=True):
            mended = self.tell(mended, report)
        return mended

    def is_under(self, train: Train, switch: str) -> bool:
        steps = train.steps
        return any(step.section == switch for step in steps) or any(
            step.derailer == switch for step in steps[:-1]
        )

    def _throw(self, state: State, order: Throw) -> State:
        name = order.point
        if any(self.is_under(train, name) for train in state.trains):
            raise Accident("moved-under-train", f"{name} moves under a train.")
        thrown = state.thrown | {name} if order.position in ("reverse", "off") else state.thrown - {name}
        return state._replace(thrown=thrown, moving=state.moving | {name})

    def _reports(self, fault: Fault, *, sound: bool) -> Iterator[Input]:
        name = fault.element
        if fault.kind == "trail":
            yield PointDetection(name, None)
        elif fault.kind == "dark":
            yield from (LampProof(name, "red", sound), LampProof(name, "aux-red", sound))
        elif fault.kind == "power":
            yield Power(name, sound)
        elif fault.kind == "lights":
            yield CrossingFault(name, "lights", sound)
