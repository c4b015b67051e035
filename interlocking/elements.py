"""The things that an area is made of, and the state of each.

`KEPT` names what a class must remember across a restart. All else follows from the plan and the routes.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from typing import TYPE_CHECKING, ClassVar, Final, Literal, get_args

from interlocking.messages import Occupancy, TimerKind
from interlocking.plan import DerailerPlan, LinePlan, Position, SectionPlan, SignalPlan

if TYPE_CHECKING:
    from interlocking.crossings.crossing import Crossing
    from interlocking.routes.route import Route

Proceed = Literal["clear", "caution", "clear-expect-slow", "slow-clear", "slow-caution", "slow-expect-slow"]
Aspect = Literal[Proceed, "stop", "dark", "callon", "shunt", "expect-stop", "expect-clear", "expect-slow"]

PROCEED: Final = frozenset(get_args(Proceed))


@dataclass(slots=True)
class Alarm:
    since: float
    active: bool  # its cause is still there
    acknowledged: bool = False


class Element:
    KEPT: ClassVar[tuple[str, ...]] = ("blocked", "note", "unheard")

    kind: str

    def __init__(self, name: str, owner: str) -> None:
        self.name = name
        self.owner = owner  # its station or line
        self.blocked = False
        self.note: str | None = None
        self.unheard = False  # its field link is down; of a point, the link of its machine
        self.alarms: dict[str, Alarm] = {}  # by cause
        self.timers: dict[tuple[TimerKind, int], float] = {}  # deadlines, by kind and route
        self.routes: list[Route] = []  # those that hold it in any way, oldest first
        self.watchers: list[Signal | Crossing] = []  # those whose state depends on it


class Station(Element):
    KEPT = (
        *Element.KEPT,
        "holder",
        "asked_by",
        "offered_to",
        "ars",
        "powered",
        "outage",
        "lighting",
        "counters",
    )

    kind = "station"
    holder: str | None = None
    # A handover that waits for its answer. At most one of the two is set.
    asked_by: str | None = None
    offered_to: str | None = None
    ars = False
    powered = True
    outage = False  # the power has been off for longer than the equipment can bridge
    lighting = "day"

    def __init__(self, name: str) -> None:
        super().__init__(name, name)
        self.counters: dict[str, int] = {}
        self.signals: list[Signal] = []


class Section(Element):
    KEPT = (
        *Element.KEPT,
        "occupancy",
        "reported",
        "doubted",
        "recounting",
        "before_loss",
        "trains",
        "last_train",
    )

    def __init__(self, plan: SectionPlan) -> None:
        Element.__init__(self, plan.name, plan.owner)
        self.plan = plan
        self.kind = plan.kind
        self.occupancy: Occupancy = "clear"
        self.reported: Occupancy = "clear"
        self.doubted = False  # unknown until `reset`, whatever is reported
        self.recounting = False  # the next report answers a `reset`, and is no train's doing
        self.before_loss: Occupancy | None = None  # as its link went down, until it is compared on its return
        self.last_train: str | None = None  # it came in, and the section has not been clear since
        self.line: Line | None = None  # of a block, or of a station's section outside the entry signal
        self.is_block = False
        self.trains: list[str] = []  # whose head is here, counted from the first neighbour's side
        self.group: list[Section] = []  # all that its detector covers
        self.signals_into: list[Signal] = []
        self.signals_out: list[Signal] = []

    @property
    def is_clear(self) -> bool:
        return self.occupancy == "clear"

    @property
    def is_occupied(self) -> bool:
        """Whether it is known to be occupied: unknown is neither clear nor occupied (rule D1)."""
        return self.occupancy == "occupied"

    @property
    def path_of(self) -> Route | None:
        for route in self.routes:
            if self.name in route.claim.path:
                return route
        return None

    @property
    def overlap_of(self) -> list[Route]:
        return [route for route in self.routes if self.name in route.claim.overlap]


class Switch(Element):
    """A point or a derailer."""

    KEPT = (*Element.KEPT, "position", "commanded", "local", "suspect")

    position: Position | Literal["moving", "lost"]
    commanded: Position
    local = False
    suspect = False  # it was lost already when its field link went down (rule P3)
    section: Section  # the one that must be clear for it to move
    # Rule P5: to go to the first position, it needs that switch in the second.
    couplings: tuple[tuple[Position, Switch, Position], ...] = ()

    @property
    def held_by(self) -> list[Route]:
        return [route for route in self.routes if self.name in route.claim.positions]

    def is_bound_for(self, position: Position) -> bool:
        """Whether it lies in that position, or is on its way."""
        return self.commanded == position and self.position != "lost"

    def prerequisites(self, position: Position) -> Iterator[tuple[Switch, Position]]:
        return ((other, needed) for own, other, needed in self.couplings if own == position)


class Point(Section, Switch):
    KEPT = tuple(dict.fromkeys(Section.KEPT + Switch.KEPT))

    def __init__(self, plan: SectionPlan) -> None:
        super().__init__(plan)
        self.position = self.commanded = "normal"
        self.section = self


class Derailer(Switch):
    kind = "derailer"

    def __init__(self, plan: DerailerPlan, section: Section) -> None:
        super().__init__(plan.name, plan.owner)
        self.position = self.commanded = "on"
        self.section = section


class Signal(Element):
    KEPT = (*Element.KEPT, "aspect", "failed_lamps", "stopped", "order", "order_due", "fleet", "approach")

    kind = "signal"

    def __init__(self, plan: SignalPlan, before: Section, beyond: Section) -> None:
        super().__init__(plan.name, plan.owner)
        self.plan = plan
        self.before = before
        self.beyond = beyond
        self.aspect: Aspect = "stop"
        self.stopped = False  # `stop` holds a signal that has no route of its own
        self.order = False  # a written order to pass it is out
        self.order_due = False  # one has been given, and waits for a level crossing
        self.crossings: tuple[Crossing, ...] = ()  # those that it protects, or stands in the approach of
        self.fleet = False
        self.approach: Literal["approaching", "arrived"] | None = None
        # Of a block signal: its line, and the end whose trains it faces. Of an entry signal: the line
        # that trains come by, and the end that sends them.
        self.line: Line | None = None
        self.sender = 0
        self.failed_lamps: list[str] = []
        self.started: list[Route] = []  # routes from it that still have a path, oldest first
        self.in_rear: list[Signal] = []  # the signals whose next main signal it can be

    @property
    def route(self) -> Route | None:
        return self.started[-1] if self.started else None

    @property
    def shows_proceed(self) -> bool:
        return self.aspect in PROCEED


@dataclass(frozen=True, slots=True)
class Stretch:
    """The part of a line that one signal protects, and the main signal at its far end."""

    sections: tuple[Section, ...]
    next_signal: Signal | None


class Line(Element):
    KEPT = (*Element.KEPT, "direction", "requested", "used")

    kind = "line"

    def __init__(self, plan: LinePlan) -> None:
        super().__init__(plan.name, plan.name)
        self.plan = plan
        self.requested: int | None = None
        self.used = False  # rule L5: the consent has had its train
        self.direction: int | None = 0 if plan.system == "apb" or plan.one_way else None
        self.sections: list[Section] = []  # from entry signal to entry signal
        self.signals: list[Signal] = []
        # By sending end, then by the block signal that protects it; "" for the exit signal's.
        self.stretches: tuple[dict[str, Stretch], dict[str, Stretch]] = ({}, {})

    @property
    def is_clear(self) -> bool:
        return all(section.is_clear for section in self.sections)

    def station_at(self, end: int | None) -> str | None:
        return None if end is None else self.plan.ends[end].station
