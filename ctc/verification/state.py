"""A state of the search, the events that lead from one to the next, and the accidents."""

from dataclasses import dataclass
from enum import Enum, auto
from typing import Literal, NamedTuple

from ctc.simulation.track_steps import TrackStep
from ctc.verification.lookahead import FlankPath
from ctc.verification.machine import LogicState, ModelTimer


class Authority(Enum):
    STANDING = auto()  # until a signal right before it lets it go
    RUNNING = auto()  # on a proceed aspect: the driver looks out for nothing else
    SLOWED = auto()  # likewise, but for so long that it will not overrun the next signal
    ON_SIGHT = auto()  # on a call-on or a written order
    SHUNTING = auto()
    PARKED = auto()  # it moves no more
    OVERRAN = auto()  # likewise, in an overlap

    __hash__ = object.__hash__  # Enum's own is written in Python, and every state is hashed


class ModelTrain(NamedTuple):
    steps: tuple[TrackStep, ...]  # tail first
    authority: Authority = Authority.STANDING
    committed: bool = False  # it has seen the signal before it clear, and may be unable to stop


class TrainStart(NamedTuple):
    """Where a train may appear."""

    section: str
    towards: str | None
    line: tuple[str, int] | None = None  # the line that brings it, and the end that sends it
    from_outside: bool = False  # it begins at the section's near end, not at its signal


FaultKind = Literal["fail", "occupy", "trail", "jam", "dark", "power", "lights"]


class Fault(NamedTuple):
    kind: FaultKind
    element: str


class State(NamedTuple):
    logic: LogicState
    thrown: frozenset[str] = frozenset()  # points that lie reverse and derailers that are off, or soon will
    moving: frozenset[str] = frozenset()
    trains: tuple[ModelTrain, ...] = ()
    to_come: tuple[TrainStart | None, ...] = ()  # None is a vehicle that stands anywhere
    fault: Fault | None = None  # until it is repaired


EventKind = Literal[
    "command", "arrive", "barriers", "timer", "appear", "park", "head", "tail", "overrun", "fault", "repair"
]


class Event(NamedTuple):
    kind: EventKind
    subject: str | tuple[str, ...] | ModelTimer | TrainStart | ModelTrain | Fault


@dataclass(frozen=True, slots=True)
class OpenFlank:
    """A flank that is open, with the movement that it endangers."""

    flank: FlankPath
    start: TrackStep  # before the cleared signal, or under the moving train's head
    way: list[TrackStep]  # from there on


UNUSABLE = "unusable"  # the one kind of finding that is no accident


class Accident(Exception):
    def __init__(self, kind: str, message: str, open_flank: OpenFlank | None = None) -> None:
        super().__init__(message)
        self.kind, self.open_flank = kind, open_flank
