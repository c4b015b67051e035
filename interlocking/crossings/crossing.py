"""A level crossing's state."""

from __future__ import annotations

from typing import Any, Literal

from interlocking.crossings.plan import LEAST_WAIT, ApproachPlan, CrossingPlan
from interlocking.elements import Element, Signal
from interlocking.messages import BarrierPosition, Occupancy, TimerKind

State = Literal["open", "warning", "lowering", "closed", "raising"]
Health = Literal["ok", "disturbed", "failed"]


class Crossing(Element):
    KEPT = (
        *Element.KEPT,
        *("state", "since", "closes_at", "barriers", "lowered", "outputs", "dark"),
        *("called", "waited", "by_hand", "keyed"),
        *("axles", "expected", "passing", "switched_off", "seen", "willing", "bound", "surprised"),
        "miscounted",
        *("faults", "failures", "broken_barriers"),
    )

    kind = "crossing"
    state: State = "open"
    since: float | None = None  # when the road's lights came on
    closes_at: float | None = None
    dark = False

    called = False  # something wants it closed
    waited = 0.0  # the longest of its signals' waits that has passed since then
    by_hand = False
    keyed = False  # the shunting key is turned
    surprised = False  # a vehicle has appeared behind a signal that was already clear
    miscounted = False  # axles may have passed while its field link was down

    failures = 0
    broken_barriers = 0

    coupled: Crossing | None = None
    beside: Crossing | None = None

    def __init__(self, plan: CrossingPlan) -> None:
        super().__init__(plan.name, plan.owner)
        self.plan = plan
        self.waits = sorted({LEAST_WAIT, *(guard.wait for guard in plan.guards.values())})
        self.signals: list[Signal] = []  # all whose aspect or routes depend on it
        self.barriers: dict[str, BarrierPosition] = {name: "up" for group in plan.barriers for name in group}
        self.lowered: list[str] = []  # as ordered
        self.outputs: dict[str, Any] = {}  # what the field was last told

        self.axles: dict[str, int] = {}  # by the detector that they passed last
        self.expected: list[str] = []  # approaches whose signals have let a train on
        self.passing: list[str] = []  # tracks where the strike-out has counted some axles, but not all
        self.switched_off: list[str] = []  # strike-ins
        self.seen: dict[str, Occupancy] = {}  # its sections that were not clear at the last look
        self.willing: list[str] = []  # the block signals among its guards that would clear but for it
        self.bound: list[str] = []  # the guards that a train in an approach has yet to pass
        self.faults: dict[str, Health] = {}

        if plan.rests_closed:
            self.state, self.by_hand, self.called, self.waited = "closed", True, True, self.waits[-1]
            self.lowered = list(self.barriers)
            self.barriers = dict.fromkeys(self.barriers, "down")

    @property
    def health(self) -> Health:
        return "failed" if self.has_failed else "disturbed" if self.faults else "ok"

    @property
    def has_failed(self) -> bool:
        return "failed" in self.faults.values()

    @property
    def is_closed(self) -> bool:
        """Whether it is closed for its own trains: a second line's train lowers only one barrier."""
        return self.called and self.state == "closed" and all(at == "down" for at in self.barriers.values())

    @property
    def is_secured(self) -> bool:
        """Rule X2."""
        return self.is_closed and self.waited >= LEAST_WAIT

    def is_timing(self, kind: TimerKind, index: int = 0) -> bool:
        return (kind, index) in self.timers

    def index_of(self, approach: ApproachPlan) -> int:
        """An approach's number, which tells its timers from the others'."""
        return [each.name for each in self.plan.approaches].index(approach.name)

    def approach_at(self, index: int) -> ApproachPlan:
        return list(self.plan.approaches)[index]
