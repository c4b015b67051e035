"""A dispatching problem and its solution. As JSON, both are in the DISPLIB format."""

from collections.abc import Iterator
from typing import Annotated, Final, Literal

from msgspec import Meta, Struct

LARGEST: Final = 2**31 - 1

Amount = Annotated[int, Meta(ge=0, le=LARGEST)]


class Use(Struct, frozen=True, forbid_unknown_fields=True, omit_defaults=True):
    """A resource use.

    An operation has the resource to itself while it lasts, and for `release_time` after.
    """

    resource: str
    release_time: Amount = 0


class Operation(Struct, frozen=True, forbid_unknown_fields=True, omit_defaults=True):
    """A step of a train's run. It ends when one of its successors starts; the last one never ends."""

    successors: tuple[Amount, ...]
    min_duration: Amount = 0
    start_lb: Amount = 0
    start_ub: Annotated[int, Meta(ge=0, le=2**63 - 1)] | None = None
    resources: tuple[Use, ...] = ()


class DelayCost(Struct, frozen=True, forbid_unknown_fields=True):
    """The price of using an operation at or after `threshold`."""

    train: Amount
    operation: Amount
    threshold: Annotated[int, Meta(ge=-LARGEST, le=LARGEST)] = 0
    coeff: Amount = 0
    increment: Amount = 0
    type: Literal["op_delay"] = "op_delay"

    def at(self, start: int) -> int:
        return self.coeff * (start - self.threshold) + self.increment if start >= self.threshold else 0


class Problem(Struct, frozen=True, forbid_unknown_fields=True):
    """The trains and the objective.

    Each train runs from its first operation to its last, and successors point forward.
    """

    trains: tuple[tuple[Operation, ...], ...]
    objective: tuple[DelayCost, ...]


class Event(Struct, frozen=True):
    """A train starts an operation."""

    time: int
    train: int
    operation: int


class Solution(Struct, frozen=True):
    """A plan and its cost. Events are in time order; in one instant, freeing comes before taking."""

    objective_value: int
    events: tuple[Event, ...]


class NoPlan(Exception):
    """No plan was found. If `proven`, there is none."""

    def __init__(self, reason: str, proven: bool = False) -> None:
        super().__init__(reason)
        self.proven = proven


def flaws(problem: Problem) -> Iterator[tuple[str, str]]:
    """The place and the cause of everything that makes the problem ill-formed."""
    for train, operations in enumerate(problem.trains):
        if not operations:
            yield f"trains[{train}]", "has no operations"
        reached = {0}.union(*(operation.successors for operation in operations))
        last = len(operations) - 1
        for number, operation in enumerate(operations):
            place = f"trains[{train}][{number}]"
            if number not in reached:
                yield place, "is no operation's successor, but only operation 0 may begin a run"
            if number < last and not operation.successors:
                yield place, "has no successors, but only the last operation may end a run"
            for successor in operation.successors:
                if successor > last:
                    yield place, f"successor {successor} does not exist: the train's last operation is {last}"
                elif successor <= number:
                    yield place, f"successor {successor} must come later in the train's list"
    for number, cost in enumerate(problem.objective):
        if not 0 <= cost.train < len(problem.trains):
            yield f"objective[{number}]", f"there is no train {cost.train}"
        elif not 0 <= cost.operation < len(problem.trains[cost.train]):
            yield f"objective[{number}]", f"train {cost.train} has no operation {cost.operation}"
