"""Simulated annealing whose move removes a few conflicting trains from the plan and reinserts them."""

from collections import deque
from math import log
from random import Random
from statistics import fmean
from typing import Final

from ctc.traffic.optimiser.pathfinding import Push, find_path
from ctc.traffic.optimiser.problem import Problem, Solution
from ctc.traffic.optimiser.schedule import Booking, Instance, Schedule, solution_of

# Heat and pushes are measured in the mean cost that trains cause each other, so that units do not matter.
_TEMPERATURE: Final = 0.3
_LONGEST_PUSH: Final = 2.0
_GROUP_SIZES: Final = (1, 1, 2, 2, 2, 3, 3, 3, 4, 6)
_PUSHES: Final = (0, 0, 1, 2, 3, 4)  # how many trains of a move may push others out
_WAIT_EARLY_SHARE: Final = 0.4
_FOLLOWERS: Final = 3


def refine(problem: Problem, start: Solution, moves: int = 200) -> Solution:
    """A plan no worse than the feasible `start`, the same every time. It needs no solver."""
    annealing = Annealing(Instance(problem), start, Random(0))
    for move in range(moves):
        annealing.move(move / moves)
    return annealing.best()


class Annealing:
    def __init__(self, instance: Instance, start: Solution, rng: Random) -> None:
        self._schedule, self._rng = Schedule(instance, start.events), rng
        self._best_cost, self._best = start.objective_value, list(self._schedule.bookings)
        self._price = fmean([run[0].weight for run in instance.runs if run[0].weight] or [1])
        self._long_step = fmean([max(step.held_for for step in run) for run in instance.runs] or [0])

    def best(self) -> Solution:
        return solution_of(self._schedule.instance, self._best)

    def move(self, progress: float) -> None:
        """Tries one change. A worse plan is less and less welcome as `progress` goes from 0 to 1."""
        schedule, rng = self._schedule, self._rng
        if self._best_cost <= schedule.instance.least_cost:
            return
        typical = (self._best_cost - schedule.instance.least_cost) / len(schedule.bookings)
        temperature = _TEMPERATURE * typical * (1 - progress) ** 2
        limit = schedule.cost - temperature * log(1 - rng.random())
        group = schedule.conflict_group(rng.choice(_GROUP_SIZES), rng)
        rng.shuffle(group)
        longest_push = _LONGEST_PUSH * min(typical / self._price, self._long_step)
        move = _Reinsertion(schedule, rng, Push(int(longest_push), self._price))
        if not move.replan(group, limit):
            move.undo()
        elif schedule.cost < self._best_cost:
            self._best_cost, self._best = schedule.cost, list(schedule.bookings)


class _Reinsertion:
    def __init__(self, schedule: Schedule, rng: Random, hardest: Push) -> None:
        self._schedule, self._rng, self._hardest = schedule, rng, hardest
        self._before: dict[int, Booking] = {}
        self._unplanned: deque[int] = deque()

    def replan(self, group: list[int], limit: float) -> bool:
        """Plans the group anew, in its order. False if the plan would cost more than the limit.

        A train may push a little into the holds of others, which are then planned anew in their turn:
        that is how a crossing moves, or a small delay is passed on to spare a large one.
        """
        schedule, rng, instance = self._schedule, self._rng, self._schedule.instance
        self._take_out(group)
        self._keep_places(group)
        pushes, wait_early = rng.choice(_PUSHES), rng.random() < _WAIT_EARLY_SHARE
        while self._unplanned:
            train = self._unplanned.popleft()
            schedule.cancel(train)
            budget = limit - schedule.cost - sum(instance.alone[other].cost for other in self._unplanned)
            push = self._some_push() if pushes else Push()
            path = find_path(instance.runs[train], schedule.occupancy, budget, rng, push, wait_early)
            if path is None:
                return False
            booking = instance.booking(train, path)
            pushed = list(dict.fromkeys(schedule.occupancy.in_the_way(booking.holds))) if pushes else []
            if any(other in self._unplanned for other in pushed):
                return False
            pushes -= bool(pushed)
            self._take_out(pushed)
            schedule.book(train, booking)
            self._keep_places(pushed)
        self._replan_followers()
        return True

    def undo(self) -> None:
        for train in self._before:
            self._schedule.cancel(train)
        for train, booking in self._before.items():
            self._schedule.book(train, booking)

    def _some_push(self) -> Push:
        seconds, price = self._hardest
        return Push(1 + int(seconds * self._rng.random()), price * self._rng.random())

    def _take_out(self, trains: list[int]) -> None:
        for train in trains:
            self._before.setdefault(train, self._schedule.cancel(train))
            self._unplanned.append(train)

    def _keep_places(self, trains: list[int]) -> None:
        for train in trains:
            self._schedule.keep(train, self._schedule.instance.claims[train])

    def _replan_followers(self) -> None:
        """Trains that waited for the old paths may no longer need to."""
        schedule, instance = self._schedule, self._schedule.instance
        followers = dict.fromkeys(
            other
            for booking in self._before.values()
            for other in schedule.occupancy.awaiting(booking.holds)
            if other not in self._before and schedule.excess(other)
        )
        for train in sorted(followers, key=schedule.excess, reverse=True)[:_FOLLOWERS]:
            old = schedule.cancel(train)
            path = find_path(instance.runs[train], schedule.occupancy, old.cost - 1, self._rng)
            schedule.book(train, instance.booking(train, path) if path else old)
