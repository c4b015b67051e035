"""Looks at each state for an open flank, and notes what the movements in it depend on."""

from dataclasses import dataclass, field

from ctc.verification.driving import SIGNALLED, UNDER_WAY
from ctc.verification.machine import Machine
from ctc.verification.prospect import Opening, Prospect, look_ahead, look_beyond
from ctc.verification.rails import Rails, Step
from ctc.verification.state import Accident, Authority, Exposure, State, Train
from interlocking.elements import PROCEED


@dataclass(slots=True)
class Watched:
    switches: list[str] = field(default_factory=list)  # whose throw could matter to a movement
    promised: set[str] = field(default_factory=set)  # the sections that cleared signals vouch for
    taken: set[str] = field(default_factory=set)  # those that trains are in, or rely on


class Watch:
    def __init__(self, rails: Rails, machine: Machine) -> None:
        self._rails, self._read = rails, machine.read
        self._prospects: dict[object, Prospect] = {}

    def look(self, state: State) -> Watched:
        """Raises Accident."""
        watched = Watched()
        for held in state.moment.routes:
            signal = self._rails.network.signals[held.plan.start]
            aspect = self._read(state.moment, signal.name, "aspect")
            if held.started and (aspect in PROCEED or aspect == "shunt"):
                start = self._rails.towards(signal.before, signal.beyond, state.thrown)[-1]
                prospect = self._prospect(state, start, shunting=aspect == "shunt")
                watched.switches += prospect.switches
                watched.promised |= prospect.sections
                if found := self._opening(state, prospect, None):
                    raise _exposed(f"{signal.name} is clear", *found, start, prospect)
        for train in state.trains:
            self._follow(state, train, watched)
        return watched

    def _follow(self, state: State, train: Train, watched: Watched) -> None:
        head = train.steps[-1]
        for step in train.steps:
            watched.taken.add(step.section)
            if step.section in self._rails.network.reverse_speeds:
                watched.switches.append(step.section)
            if step.derailer and step is not head:
                watched.switches.append(step.derailer)
        shunting = train.authority is Authority.SHUNTING and not train.committed
        at_signal = bool(head.main or (shunting and head.shunt)) and not train.committed
        if at_signal and train.authority is Authority.RUNNING:
            prospect = self._prospect(state, head, shunting=None)
        elif train.committed or (train.authority in UNDER_WAY and not at_signal):
            prospect = self._prospect(state, head, shunting=shunting)
        else:
            return
        # Rule S6 promises a train that runs on sight neither flank points nor an overlap.
        on_sight = train.authority is Authority.ON_SIGHT and not train.committed
        watched.switches += prospect.on_path if on_sight else prospect.switches
        watched.taken |= prospect.sections
        if train.authority in SIGNALLED and (found := self._opening(state, prospect, train)):
            raise _exposed(f"A train is running on from {head.section}", *found, head, prospect)

    def _prospect(self, state: State, start: Step, *, shunting: bool | None) -> Prospect:
        """With `shunting` None, only the overlap beyond `start`."""
        key = start, shunting, state.thrown, state.moving
        if (prospect := self._prospects.get(key)) is None:
            where = self._rails, start, state.thrown, state.moving
            prospect = look_beyond(*where) if shunting is None else look_ahead(*where, shunting=shunting)
            self._prospects[key] = prospect
        return prospect

    def _opening(self, state: State, prospect: Prospect, train: Train | None) -> tuple[Opening, str] | None:
        """A train that is past its signal can no longer be saved from a lamp that fails, or an overrun."""
        harmless = ("stop", "dark") if train else ("stop",)
        found = [(opening, f"{opening.guard} is not on") for opening in prospect.derailers]
        for opening in prospect.signals:
            if (aspect := self._read(state.moment, opening.guard, "aspect")) not in harmless:
                found.append((opening, f"{opening.guard} is {'dark' if aspect == 'dark' else 'not at stop'}"))
        for other in state.trains if prospect.spaces else ():
            if other is not train and not (train and other.authority is Authority.OVERRAN):
                covered = [step.section for step in other.steps]
                found += [
                    (opening, f"a vehicle stands in {opening.guard}")
                    for opening in prospect.spaces
                    if opening.guard in covered
                ]
        return next((each for each in found if not (train and each[0].in_overlap)), None)


def _exposed(victim: str, opening: Opening, cause: str, start: Step, prospect: Prospect) -> Accident:
    part = "its overlap's flank" if opening.in_overlap else "its flank"
    message = f"{victim} while {cause}: a vehicle can run into {part} at {opening.way[-1]}."
    return Accident("flank", message, Exposure(opening, start, prospect.steps))
