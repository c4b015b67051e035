"""The full search: rounds of annealing, with CP-SAT working on the best plan beside or between them.

OR-Tools is not made for every Python and machine. Without it, the annealing has all of the time.
"""

import time
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from importlib.util import find_spec
from itertools import count
from random import Random
from threading import Lock
from typing import TYPE_CHECKING, Final

from ctc.traffic.optimiser.budget import Budget
from ctc.traffic.optimiser.insertion import insert_all
from ctc.traffic.optimiser.problem import NoPlan, Problem, Solution
from ctc.traffic.optimiser.reinsertion import Annealing
from ctc.traffic.optimiser.schedule import Instance

if TYPE_CHECKING:
    from ctc.traffic.optimiser.solver import Solver

OnPlan = Callable[[Solution, bool], None]

_FIRST_MOVES_PER_TRAIN: Final = 10
_MOVES_PER_TRAIN: Final = 30  # in the first full round
_LENGTHENING: Final = 1.2
_WORK_OF_MOVE: Final = 2.5e-5  # for each operation of an average train
_SOLVER_SHARE: Final = 0.4  # of what the annealing took, when they take turns
_WORTH_LOADING: Final = 2.0  # s; OR-Tools takes about a second to load
_HEURISTIC_SHARE: Final = 0.7  # of the time, when no first plan is found


def improve(
    problem: Problem,
    start: Solution | None = None,
    *,
    seconds: float | None = None,
    work: float | None = None,
    workers: int = 1,
    report: OnPlan = lambda plan, optimal: None,
) -> Solution:
    """The best plan found within `seconds` or `work`, and none worse than the feasible `start`.

    With `work` alone, one core is used and the result is the same every time. `report` is told of each
    better plan, and whether it is proven optimal, possibly from another thread. Raises NoPlan.
    """
    if seconds is None and work is None:
        raise ValueError("a limit of seconds or of work is needed")
    budget, instance = Budget(seconds, work), Instance(problem)
    workers = 1 if budget.is_counted else workers
    search = _HybridSearch(instance, budget, start or _first_plan(instance, budget, workers), report)
    search.warm_up()
    if budget.is_over or budget.deadline - time.monotonic() < _WORTH_LOADING or not has_cp_sat():
        search.anneal(None)
    elif workers == 1:
        search.anneal(_solver(instance, budget, 0))
    else:
        # CP-SAT lets go of the interpreter's lock while it solves, so threads do use the other cores.
        with ThreadPoolExecutor(workers - 1) as pool:
            try:
                solving = [
                    pool.submit(search.solve, _solver(instance, budget, n)) for n in range(workers - 1)
                ]
                search.anneal(None)
            finally:
                budget.end()
        for each in solving:
            each.result()
    return search.best


def has_cp_sat() -> bool:
    return find_spec("ortools") is not None


def _solver(instance: Instance, budget: Budget, seed: int) -> "Solver":
    from ctc.traffic.optimiser.solver import Solver

    return Solver(instance, budget, Random(seed))


def _first_plan(instance: Instance, budget: Budget, workers: int) -> Solution:
    now = time.monotonic()
    with suppress(NoPlan):
        return insert_all(instance, now + _HEURISTIC_SHARE * (budget.deadline - now))
    plan, certain = _solver(instance, budget, 0).any_plan(workers) if has_cp_sat() else (None, False)
    if plan:
        return plan
    if certain:
        raise NoPlan("the trains cannot all get through, in any order and by any way", proven=True)
    effort = 1
    while not budget.is_over and not budget.is_counted:  # too large for the solver, or there is none
        effort *= 4
        with suppress(NoPlan):
            return insert_all(instance, budget.deadline, effort)
    raise NoPlan("no order was found in which all trains get through")


class _HybridSearch:
    def __init__(self, instance: Instance, budget: Budget, start: Solution, report: OnPlan) -> None:
        self._instance, self._budget, self._report = instance, budget, report
        self._lock, self._rng = Lock(), Random(0)
        self._start = self.best = start
        self._offer(start)

    def warm_up(self) -> None:
        """Anneals briefly. The first moves gain the most, so they do not wait for the solver to load."""
        self._round(_FIRST_MOVES_PER_TRAIN * len(self._instance.runs), restart=False)

    def anneal(self, solver: "Solver | None") -> None:
        """Anneals in lengthening rounds. Every other one restarts, to escape a local optimum."""
        budget, took = self._budget, 0.0
        moves = float(_MOVES_PER_TRAIN * len(self._instance.runs))
        for number in count():
            if budget.is_over:
                return
            before = budget.left
            self._round(int(moves), restart=number % 2 == 1 and before > took)
            took, moves = before - budget.left, moves * _LENGTHENING
            if solver:
                self.solve(solver, until=budget.left - _SOLVER_SHARE * took)

    def solve(self, solver: "Solver", until: float = 0.0) -> None:
        while not self._budget.is_over and self._budget.left > until:
            plan = self.best
            better, optimal = solver.better_plan(plan)
            if better or optimal:
                self._offer(better or plan, optimal)

    def _round(self, moves: int, restart: bool) -> None:
        """Cools over so many moves, or over what is left of the budget if that is less."""
        instance, budget, trains = self._instance, self._budget, len(self._instance.runs)
        if budget.is_over:
            return
        annealing = Annealing(instance, self._start if restart else self.best, self._rng)
        allowed = max(budget.left, 1e-9)
        for move in range(1, moves + 1):
            if budget.is_over:
                break
            annealing.move(max(move / moves, 1 - budget.left / allowed))
            budget.spend(_WORK_OF_MOVE * instance.operations / trains)
            if move % (2 * trains) == 0:
                self._offer(own := annealing.best())
                if not restart and self.best.objective_value < own.objective_value:
                    annealing = Annealing(instance, self.best, self._rng)
        self._offer(annealing.best())

    def _offer(self, plan: Solution, optimal: bool = False) -> None:
        optimal = optimal or plan.objective_value == self._instance.least_cost
        with self._lock:
            if optimal or plan is self._start or plan.objective_value < self.best.objective_value:
                self.best = plan
                self._report(plan, optimal)
            if optimal:
                self._budget.end()
