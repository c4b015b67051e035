"""The mutable plan, from which trains are removed and into which they are inserted."""

from collections.abc import Iterable, Sequence
from itertools import groupby
from random import Random
from typing import Final, NamedTuple

from ctc.traffic.optimiser.instants import LAST_RANK, NEVER, UNBOUNDED, after, first_of, second_of
from ctc.traffic.optimiser.occupancy import Hold, Occupancy, Path, holds_of
from ctc.traffic.optimiser.pathfinding import find_path
from ctc.traffic.optimiser.problem import Event, NoPlan, Problem, Solution
from ctc.traffic.optimiser.runs import Run, first_place, runs_of

_WIDER_GROUP_SHARE: Final = 0.3


class Booking(NamedTuple):
    """A train's part of a schedule. One that has no path yet may still hold the place where it stands."""

    path: Path
    holds: list[Hold]
    cost: int = 0


class Instance:
    """A preprocessed problem: all that is known before any train is planned."""

    def __init__(self, problem: Problem) -> None:
        self.runs = runs_of(problem)
        self.resources = 1 + max((use[0] for run in self.runs for s in run for use in s.uses), default=-1)
        self.alone: list[Booking] = []  # each train's best with no other about
        empty = Occupancy(self.resources)
        for train, run in enumerate(self.runs):
            if (path := find_path(run, empty)) is None:
                raise NoPlan(f"train {train} cannot keep its upper bounds even when it runs alone", True)
            self.alone.append(self.booking(train, path))
        self.least_cost = sum(booking.cost for booking in self.alone)
        self.operations = sum(map(len, self.runs))
        self.claims = [_claims(run) for run in self.runs]

    def booking(self, train: int, path: Path) -> Booking:
        run = self.runs[train]
        cost = sum(run[number].cost_at(second_of(start)) for number, start in path if run[number].costs)
        return Booking(path, holds_of(run, path), cost)

    def solution(self, order: Iterable[tuple[int, int]]) -> Solution | None:
        """Times a deadlock-free order of (train, operation), each as early as its resources' order allows.

        None if that breaks an upper bound.
        """
        free = [0] * self.resources
        ready = [0] * len(self.runs)
        # What a train itself has yet to release does not keep it waiting.
        user = [-1] * self.resources
        held: list[tuple[tuple[int, int], ...]] = [()] * len(self.runs)
        events, cost = [], 0
        for train, number in order:
            step = self.runs[train][number]
            waits = [free[resource] for resource, _ in step.uses if user[resource] != train]
            time = max(ready[train], second_of(step.opens), *waits)
            if first_of(time) > step.closes:
                return None
            for resource, release in held[train]:
                free[resource] = max(free[resource], time + release)
            for resource, _ in step.uses:
                user[resource] = train
            held[train], ready[train] = step.uses, time + step.duration
            events.append(Event(time, train, number))
            if step.costs:
                cost += step.cost_at(time)
        return Solution(cost, tuple(sorted(events, key=lambda event: event.time)))


def _claims(run: Run) -> list[Hold]:
    """What every plan gives a train that must begin by a set time: its place, until it can first leave."""
    step = first_place(run)
    opens = [run[successor].opens for successor in step.successors]
    leaves = max(after(first_of(step.earliest), step.duration), min(opens, default=NEVER))
    if second_of(step.closes) > second_of(leaves) or step.closes == UNBOUNDED:
        return []
    begins = step.closes - LAST_RANK
    return holds_of(run, [(step.number, begins)], leaves)


class Schedule:
    def __init__(self, instance: Instance, events: Sequence[Event] = ()) -> None:
        self.instance = instance
        self.occupancy = Occupancy(instance.resources)
        self.bookings = [Booking([], []) for _ in instance.runs]
        self.cost = 0
        paths: list[Path] = [[] for _ in instance.runs]
        for second, group in groupby(events, key=lambda event: event.time):
            together = list(group)
            spacing = LAST_RANK // (len(together) + 1)
            for rank, event in enumerate(together, 1):
                paths[event.train].append((event.operation, first_of(second) + rank * spacing))
        for train, path in enumerate(paths):
            self.book(train, instance.booking(train, path))

    def book(self, train: int, booking: Booking) -> None:
        """The train must hold nothing, and the booking must overlap no other."""
        self.bookings[train] = booking
        self.occupancy.add(train, booking.holds)
        self.cost += booking.cost

    def cancel(self, train: int) -> Booking:
        booking, self.bookings[train] = self.bookings[train], Booking([], [])
        self.occupancy.remove(booking.holds)
        self.cost -= booking.cost
        return booking

    def keep(self, train: int, holds: list[Hold]) -> None:
        """Keeps for an unplanned train those of the holds that are still to be had."""
        free = [hold for hold in holds if next(self.occupancy.in_the_way([hold]), None) is None]
        self.book(train, Booking([], free))

    def excess(self, train: int) -> int:
        """What the other trains add to this one's cost."""
        return self.bookings[train].cost - self.instance.alone[train].cost

    def conflict_group(self, size: int, rng: Random) -> list[int]:
        """Up to so many trains that hinder each other, grown from one that is likely to be delayed."""
        group = [max(rng.choices(range(len(self.bookings)), k=2), key=self.excess)]
        for _ in range(size - 1):
            train = rng.choice(group)
            holds = self.bookings[train].holds
            near = self.occupancy.awaited(holds) + self.occupancy.awaiting(holds)
            near = [other for other in near if other not in group]
            if not near or rng.random() < _WIDER_GROUP_SHARE:
                unhindered = self.instance.alone[train].holds
                near = [other for other in self.occupancy.in_the_way(unhindered) if other not in group]
            if near:
                group.append(rng.choice(near))
        return group

    def solution(self) -> Solution:
        return solution_of(self.instance, self.bookings)


def solution_of(instance: Instance, bookings: Sequence[Booking]) -> Solution:
    events = sorted(
        (start, train, number) for train, booking in enumerate(bookings) for number, start in booking.path
    )
    solution = instance.solution((train, number) for _, train, number in events)
    assert solution, "events only move earlier"
    return solution
