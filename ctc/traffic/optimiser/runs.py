"""Each train's operation graph, with the bounds that the searches need worked out once."""

from collections import defaultdict
from dataclasses import dataclass

from ctc.traffic.optimiser.instants import LAST_RANK, NEVER, UNBOUNDED, first_of, second_of
from ctc.traffic.optimiser.problem import DelayCost, Problem


@dataclass(slots=True)
class OperationNode:
    """An operation with its bounds. `opens` and `closes` are instants, and other times seconds."""

    number: int
    successors: tuple[int, ...]
    duration: int
    opens: int
    closes: int
    uses: tuple[tuple[int, int], ...]  # resource, release time
    costs: tuple[DelayCost, ...]
    depth: int = 0  # the most operations that can come before it
    earliest: int = NEVER  # its start with no other train about
    unavoidable: bool = False
    remaining: int = 0  # the least running time from its start to the end of the run
    soonest_end: int = 0  # of the run, through this operation
    # Started at t, the run's last unavoidable cost will be at least weight * (max(t, late_anyway) - due).
    weight: int = 0
    due: int = 0
    late_anyway: int = 0

    @property
    def held_for(self) -> int:
        """The least time for which it keeps others from one of its resources."""
        return self.duration + max((release for _, release in self.uses), default=0)

    def cost_at(self, second: int) -> int:
        return sum(cost.at(second) for cost in self.costs)


Run = list[OperationNode]


def runs_of(problem: Problem) -> list[Run]:
    numbers: dict[str, int] = {}
    costs: defaultdict[tuple[int, int], list[DelayCost]] = defaultdict(list)
    for cost in problem.objective:
        costs[cost.train, cost.operation].append(cost)
    runs = [
        [
            OperationNode(
                number,
                tuple(dict.fromkeys(operation.successors)),
                operation.min_duration,
                first_of(operation.start_lb),
                UNBOUNDED if operation.start_ub is None else first_of(operation.start_ub) + LAST_RANK,
                tuple(
                    (numbers.setdefault(use.resource, len(numbers)), use.release_time)
                    for use in operation.resources
                ),
                tuple(costs.get((train, number), ())),
            )
            for number, operation in enumerate(operations)
        ]
        for train, operations in enumerate(problem.trains)
    ]
    for run in runs:
        _forward_pass(run)
        _backward_pass(run)
    return runs


def first_place(run: Run) -> OperationNode:
    """The first operation that holds anything, or the last before a choice."""
    return next(step for step in run if step.uses or len(step.successors) != 1)


def _forward_pass(run: Run) -> None:
    run[0].earliest = furthest = 0
    for step in run:
        step.earliest = max(step.earliest, second_of(step.opens))
        step.unavoidable = furthest <= step.number
        for successor in step.successors:
            following = run[successor]
            following.earliest = min(following.earliest, step.earliest + step.duration)
            following.depth = max(following.depth, step.depth + 1)
            furthest = max(furthest, successor)


def _backward_pass(run: Run) -> None:
    for step in reversed(run):
        step.soonest_end = step.earliest
        if not step.successors:
            continue
        following = [run[successor] for successor in step.successors]
        step.remaining = step.duration + min(each.remaining for each in following)
        step.soonest_end = max(step.earliest + step.remaining, min(each.soonest_end for each in following))

    priced = [(step, cost) for step in run if step.unavoidable for cost in step.costs if cost.coeff]
    if priced:
        last, cost = priced[-1]
        for step in run[: last.number]:
            running = step.remaining - last.remaining
            step.weight, step.due = cost.coeff, cost.threshold - running
            step.late_anyway = max(cost.threshold, last.earliest) - running
