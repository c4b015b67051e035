"""Where OR-Tools cannot be installed."""

import subprocess
import sys

import pytest

from ctc.traffic.optimiser import NoPlan, Operation, Problem, Use, check, first_plan, improve
from tests.traffic.optimiser.problems import single_line

EVERY_MODULE = """
import importlib, pkgutil, sys, django, ctc
sys.modules["ortools"] = None
django.setup()
for module in pkgutil.walk_packages(ctc.__path__, "ctc."):
    try:
        module.name.endswith("__main__") or importlib.import_module(module.name)
    except ImportError:
        print(module.name)
"""


@pytest.fixture(autouse=True)
def without_or_tools(monkeypatch):
    for name in ("ortools", "ctc.traffic.optimiser.solver"):
        monkeypatch.setitem(sys.modules, name, None)


def test_only_the_solver_needs_it():
    failed = subprocess.check_output([sys.executable, "-c", EVERY_MODULE], text=True).split()
    assert failed == ["ctc.traffic.optimiser.model", "ctc.traffic.optimiser.solver"]


def test_the_annealing_improves_a_plan_alone():
    problem = single_line(4, 3, 5, 2, headway=20)
    plan = improve(problem, work=0.2)
    assert not check(problem, plan)
    assert plan.objective_value < first_plan(problem).objective_value


def test_no_plan_is_told_but_not_as_proven():
    def train(start, end):
        return (
            Operation(start_ub=0, min_duration=1, resources=(Use(start),), successors=(1,)),
            Operation(min_duration=1, resources=(Use(end),), successors=(2,)),
            Operation(successors=()),
        )

    with pytest.raises(NoPlan) as failure:
        improve(Problem((train("a", "b"), train("b", "a")), ()), work=0.1)
    assert not failure.value.proven
