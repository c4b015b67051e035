"""The search's model of driving: trains move a step at a time, by the signals and the lie of the points."""

from ctc.simulation.track_steps import Rails, TrackStep
from ctc.verification.equipment import EquipmentModel
from ctc.verification.machine import StateMachine
from ctc.verification.state import Accident, Authority, ModelTrain, State
from interlocking.elements import PROCEED
from interlocking.messages import Axles

SIGNALLED = (Authority.RUNNING, Authority.SLOWED)
UNDER_WAY = (*SIGNALLED, Authority.ON_SIGHT, Authority.SHUNTING)


class Driving:
    """A train's moves. Each returns the state itself if the train cannot make it."""

    def __init__(self, rails: Rails, machine: StateMachine, equipment: EquipmentModel) -> None:
        self._rails, self._read, self._equipment = rails, machine.read, equipment

    def appear(self, state: State, train: ModelTrain) -> State:
        return self._equipment.detect(_with(state, None, train), train.steps[0].section)

    def advance(self, state: State, train: ModelTrain) -> State:
        head = train.steps[-1]
        authority = self.authority(state, train)
        ahead = self._rails.after(head, state.thrown)
        if authority is None or ahead is None or self._is_hemmed_in(state, train):
            return state
        if authority is Authority.SHUNTING and ahead.on_line:
            return state
        if head.mark and head.mark.is_road and not self._may_cross(state, head, authority):
            return state
        if not head.mark:
            danger = self._danger(state, train, ahead)
            if danger and danger.kind == "collision" and self.draws_up(state, ahead, authority):
                authority = Authority.PARKED
            elif danger and authority is Authority.ON_SIGHT:
                return state
            elif danger:
                raise danger
        return self._step(state, train, ModelTrain((*train.steps, ahead), authority))

    def overrun(self, state: State, train: ModelTrain) -> State:
        """Runs a train past its route's end, as far as the end of the overlap."""
        if train.authority is not Authority.RUNNING or self.authority(state, train):
            return state
        for ahead in self._rails.overlap(train.steps[-1], state.thrown):
            if not ahead.part and (danger := self._danger(state, train, ahead)):
                raise Accident(danger.kind, f"{danger} It has overrun its signal, within the overlap.")
            moved = ModelTrain((*train.steps, ahead), Authority.OVERRAN)
            state, train = self._step(state, train, moved), moved
        return state

    def draw_tail(self, state: State, train: ModelTrain) -> State:
        tail, rest = train.steps[0], train.steps[1:]
        if not rest and not (tail.on_line and tail.onward is None and not tail.mark):
            return state
        state = _with(state, train, ModelTrain(rest, train.authority, train.committed) if rest else None)
        return self._pass(state, tail, tail.section)

    def authority(self, state: State, train: ModelTrain) -> Authority | None:
        """The authority with which a train may go on from where its head is, if any."""
        head, held = train.steps[-1], train.authority
        if held in (Authority.PARKED, Authority.OVERRAN):
            return None
        if head.main:
            aspect = self._read(state.logic, head.main.name, "aspect")
            if aspect in PROCEED or train.committed:
                return Authority.RUNNING
            if aspect == "callon" or self._read(state.logic, head.main.name, "order"):
                return Authority.ON_SIGHT
        elif not head.shunt or held in (*SIGNALLED, Authority.ON_SIGHT):
            return held if held in UNDER_WAY else None
        # A shunt signal that is lit along a train's route is not meant for anybody else.
        for signal in filter(None, (head.main, head.shunt)):
            if self._read(state.logic, signal.name, "aspect") == "shunt" and state.logic.has_route(
                signal.name
            ):
                return Authority.SHUNTING
        return None

    def commit(self, state: State) -> State:
        """Marks the trains that have seen their signal clear: they may pass it even if it is put back."""
        for train in state.trains:
            signal = train.steps[-1].main
            if (
                signal
                and not train.committed
                and signal.kind != "block"
                and self._read(state.logic, signal.name, "aspect") in PROCEED
                and train.authority not in (Authority.PARKED, Authority.OVERRAN)
            ):
                state = _with(state, train, ModelTrain(train.steps, train.authority, committed=True))
        return state

    def stop(self, state: State, signal: str, sections: tuple[str, ...]) -> State:
        """Stops the trains before a signal or in its route, because the release delay has run out."""
        for train in state.trains:
            head = train.steps[-1]
            if head.section in sections and train.authority in UNDER_WAY:
                state = _with(state, train, ModelTrain(train.steps, Authority.STANDING, train.committed))
            elif head.main and head.main.name == signal:
                state = _with(state, train, ModelTrain(train.steps, train.authority))
        return state

    def slow_down(self, state: State, sections: tuple[str, ...]) -> State:
        """Slows the trains in a route, because its overlap's time has run out."""
        for train in state.trains:
            if train.authority is Authority.RUNNING and train.steps[-1].section in sections:
                state = _with(state, train, ModelTrain(train.steps, Authority.SLOWED, train.committed))
        return state

    def _step(self, state: State, train: ModelTrain, moved: ModelTrain) -> State:
        return self._pass(_with(state, train, moved), train.steps[-1], moved.steps[-1].section)

    def _pass(self, state: State, step: TrackStep, section: str) -> State:
        """Reports that one end of a train has left a step. It has an axle at each end."""
        mark = step.mark
        if mark is None:
            return self._equipment.detect(state, section)
        if mark.is_road:
            return state
        return self._equipment.apply(state, Axles(mark.name, 1, step.forward))

    def _danger(self, state: State, train: ModelTrain, ahead: TrackStep) -> Accident | None:
        name, derailer = ahead.section, train.steps[-1].derailer
        if derailer and (derailer not in state.thrown or derailer in state.moving):
            return Accident("derailer", f"A train runs over {derailer} while it is not off.")
        if name in state.moving:
            return Accident("moved-under-train", f"A train runs onto {name} while it is moving.")
        if self._rails.is_trailed(ahead, state.thrown):
            return Accident("run-through", f"A train runs through {name}, which lies against it.")
        if any(step.section == name for other in state.trains for step in other.steps):
            return Accident("collision", f"A train runs into a vehicle in {name}.")
        return None

    def draws_up(self, state: State, ahead: TrackStep, authority: Authority) -> bool:
        """Whether its driver expects the vehicle there, and stops short of it (rules R17 and S6)."""
        sections = self._rails.sections
        if authority is Authority.ON_SIGHT:
            return sections[ahead.section].kind == "section"
        step, detector = ahead, sections[ahead.section].detector
        while authority is Authority.SHUNTING and sections[step.section].detector == detector:
            following = self._rails.after(step, state.thrown)
            if step.main or step.shunt or following is None or following.on_line or following is ahead:
                return True
            step = following
        return False

    def _is_hemmed_in(self, state: State, train: ModelTrain) -> bool:
        """Whether another vehicle has drawn up to it from the front."""
        head = train.steps[-1]
        return any(
            step.section == head.section and step.entry != head.entry
            for other in state.trains
            if other is not train
            for step in other.steps
        )

    def _may_cross(self, state: State, head: TrackStep, authority: Authority) -> bool:
        """Whether a train may reach the road: not while it is closing for one that struck in."""
        assert head.mark
        name, logic = head.mark.name, state.logic
        plan = self._rails.network.crossing_plans[name]
        if authority is Authority.ON_SIGHT or (state.fault and state.fault.kind == "lights"):
            return True  # nothing can stop a train that is past the last signal when a crossing fails
        closed = self._read(logic, name, "state") == "closed"
        if closed and all(each == "down" for each in self._read(logic, name, "barriers").values()):
            return True
        struck_in = any(track.approaches for track in plan.tracks if track.section == head.section)
        if struck_in and self._read(logic, name, "called"):
            return False
        raise Accident("crossing", f"A train reaches {name} while it is not closed.")


def _with(state: State, old: ModelTrain | None, new: ModelTrain | None) -> State:
    """The state with a train replaced. Trains are sorted, so that a swap makes no new state."""
    trains = [train for train in state.trains if train is not old]
    if new:
        trains.append(new)
    if len(trains) > 1:
        trains.sort(key=lambda train: (train.steps[-1].section, train.steps[-1].part, train.authority.value))
    return State(state.logic, state.thrown, state.moving, tuple(trains), state.to_come, state.fault)
