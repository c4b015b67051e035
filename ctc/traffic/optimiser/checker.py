"""The solution checker, which applies the format's rules and shares no code with the search."""

from collections import defaultdict
from collections.abc import Iterable, Iterator

from ctc.traffic.optimiser.problem import Event, Problem, Solution


def check(problem: Problem, solution: Solution) -> list[str]:
    """A sentence for each broken rule; none if the solution is feasible and states its cost truly."""
    unknown = [
        f"event {number}: train {event.train} has no operation {event.operation}"
        for number, event in enumerate(solution.events)
        if not (0 <= event.train < len(problem.trains))
        or not (0 <= event.operation < len(problem.trains[event.train]))
    ]
    if unknown:
        return unknown
    faults = [*_faults_of_runs(problem, solution.events), *_conflicts(problem, solution.events)]
    if (cost := cost_of(problem, solution.events)) != solution.objective_value:
        faults.append(f"the objective value is {cost}, not {solution.objective_value}")
    return faults


def cost_of(problem: Problem, events: Iterable[Event]) -> int:
    starts = {(event.train, event.operation): event.time for event in events}
    return sum(
        cost.at(starts[cost.train, cost.operation])
        for cost in problem.objective
        if (cost.train, cost.operation) in starts
    )


def _faults_of_runs(problem: Problem, events: tuple[Event, ...]) -> Iterator[str]:
    latest: dict[int, Event] = {}
    for number, event in enumerate(events):
        operations = problem.trains[event.train]
        operation = operations[event.operation]
        starts = f"event {number}: train {event.train} starts operation {event.operation}"
        if number and event.time < events[number - 1].time:
            yield f"{starts} earlier than the event before it"
        if event.time < operation.start_lb:
            yield f"{starts} before its lower bound, {operation.start_lb}"
        if operation.start_ub is not None and event.time > operation.start_ub:
            yield f"{starts} after its upper bound, {operation.start_ub}"
        if (before := latest.get(event.train)) is None:
            if event.operation != 0:
                yield f"{starts} without having started operation 0"
        elif event.operation not in operations[before.operation].successors:
            yield f"{starts}, which is no successor of {before.operation}"
        elif event.time < before.time + operations[before.operation].min_duration:
            yield f"{starts} before operation {before.operation} has had its minimum duration"
        latest[event.train] = event
    for train, operations in enumerate(problem.trains):
        if train not in latest or operations[latest[train].operation].successors:
            yield f"train {train} does not reach its last operation"


def _conflicts(problem: Problem, events: tuple[Event, ...]) -> Iterator[str]:
    doing: dict[int, int] = {}
    holder: dict[str, int] = {}
    releases: defaultdict[str, dict[int, int]] = defaultdict(dict)
    for number, event in enumerate(events):
        train, operations = event.train, problem.trains[event.train]
        if train in doing:
            for use in operations[doing[train]].resources:
                holder.pop(use.resource, None)
                pending = releases[use.resource]
                pending[train] = max(pending.get(train, 0), event.time + use.release_time)
        doing[train] = event.operation
        for use in operations[event.operation].resources:
            takes = f"event {number}: train {train} takes {use.resource!r}"
            if holder.get(use.resource, train) != train:
                yield f"{takes} while train {holder[use.resource]} holds it"
            holder[use.resource] = train
            pending = {other: until for other, until in releases[use.resource].items() if until > event.time}
            releases[use.resource] = pending
            for other, until in pending.items():
                if other != train:
                    yield f"{takes} before train {other} releases it at {until}"
