"""The construction heuristic: trains are inserted one by one, each on its best path among the earlier."""

import time
from collections.abc import Iterator
from itertools import count
from math import inf
from random import Random
from typing import Final

from ctc.traffic.optimiser.deadlocks import find_exit_order
from ctc.traffic.optimiser.instants import NEVER, UNBOUNDED, second_of
from ctc.traffic.optimiser.pathfinding import find_path
from ctc.traffic.optimiser.problem import NoPlan, Problem, Solution
from ctc.traffic.optimiser.runs import first_place
from ctc.traffic.optimiser.schedule import Instance, Schedule

_QUICK_TRIES: Final = 4
_RESTARTS: Final = 60
_EXIT_SEARCH_STATES: Final = 2000


def first_plan(problem: Problem) -> Solution:
    """A feasible plan, the same every time.

    There always is one when trains may wait outside. NoPlan is raised only if upper bounds, or trains
    that begin or end inside the network, leave no way out that a bounded search can find.
    """
    return insert_all(Instance(problem))


def insert_all(instance: Instance, deadline: float = inf, effort: int = 1) -> Solution:
    """The first feasible plan. One attempt is finished whatever the deadline: better late than none."""
    for schedule in _attempts(instance, deadline, effort):
        if schedule:
            return schedule.solution()
        if time.monotonic() > deadline:
            break
    raise NoPlan("no order was found in which all trains get through")


def _attempts(instance: Instance, deadline: float, effort: int) -> Iterator[Schedule | None]:
    order = sorted(range(len(instance.runs)), key=lambda train: _precedence(instance, train))
    rng = Random(effort)
    for attempt in range(_QUICK_TRIES + _RESTARTS * effort):
        if attempt == _QUICK_TRIES:
            yield _insert_after_exits(instance, order, deadline, _EXIT_SEARCH_STATES * effort)
        schedule = Schedule(instance)
        stuck = _insert(schedule, order, rng if attempt else None, cautious=attempt % 2 == 0)
        yield schedule if stuck is None else None
        if stuck is not None:
            place = order.index(stuck)
            order.insert(rng.randint(0, place // 2), order.pop(place))


def _precedence(instance: Instance, train: int) -> tuple[bool, bool, int]:
    """Trains bound to a time go first, those that never leave go last, and otherwise first come."""
    run, holds = instance.runs[train], instance.alone[train].holds
    bound = any(step.closes < UNBOUNDED and (step.uses or step.number) for step in run)
    return not bound, bool(run[-1].uses), second_of(holds[0][1]) if holds else 0


def _insert(schedule: Schedule, order: list[int], rng: Random | None, cautious: bool) -> int | None:
    """Plans the trains that have no path yet. Returns the one that found none, if any."""
    instance = schedule.instance
    waiting = [train for train in order if not schedule.bookings[train].path]
    if cautious:
        # A train that gets through while the others stay where they stand cannot trap any of them.
        standing = [train for train in waiting if instance.claims[train]]
        for train in standing:
            schedule.keep(train, [(resource, start, NEVER) for resource, start, _ in instance.claims[train]])
        while planned := [train for train in standing if _plan(schedule, train, rng)]:
            standing = [train for train in standing if train not in planned]
        waiting = [train for train in waiting if not schedule.bookings[train].path]
    for train in waiting:
        schedule.cancel(train)
    for train in waiting:
        schedule.keep(train, instance.claims[train])
    return next((train for train in waiting if not _plan(schedule, train, rng)), None)


def _plan(schedule: Schedule, train: int, rng: Random | None) -> bool:
    kept = schedule.cancel(train)
    instance = schedule.instance
    wait_early = rng.random() < 0.5 if rng else not instance.claims[train]
    path = find_path(instance.runs[train], schedule.occupancy, rng=rng, wait_early=wait_early)
    schedule.book(train, instance.booking(train, path) if path else kept)
    return path is not None


def _insert_after_exits(
    instance: Instance, order: list[int], deadline: float, most_states: int
) -> Schedule | None:
    standing: list[int] = []
    taken: set[int] = set()
    for train in sorted(order, key=lambda train: first_place(instance.runs[train]).closes):
        first = first_place(instance.runs[train])
        place = {resource for resource, _ in first.uses}
        if place and first.closes < UNBOUNDED and not place & taken:
            standing.append(train)
            taken |= place
    states = count()
    moves = find_exit_order(
        instance.runs, standing, lambda: next(states) < most_states and time.monotonic() < deadline
    )
    if not moves or not (timed := instance.solution(moves)):
        return None
    schedule = Schedule(instance, timed.events)
    for train in standing:
        _plan(schedule, train, None)  # its way out took no account of cost
    return schedule if _insert(schedule, order, None, cautious=True) is None else None
