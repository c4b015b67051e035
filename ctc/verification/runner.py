"""Runs the search over every scenario of a network, in parallel, and counts the coverage."""

import multiprocessing
import signal
import time
from collections import Counter
from collections.abc import Callable, Collection, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from itertools import chain
from typing import NamedTuple

from ctc.verification.counterexample import Counterexample, counterexample
from ctc.verification.line_scenarios import LineScenarios
from ctc.verification.scenario import Scenario, ScenarioBuilder
from ctc.verification.search import Search
from ctc.verification.station_scenarios import StationScenarios
from ctc.verification.symmetry import SymmetryClass, symmetry_classes
from interlocking.plan import Plan
from stations.bulk import collector_paused
from stations.network import Network
from stations.table import derive_plan

MAX_STATES = 500_000  # of one scenario; this bounds the memory
_SCENARIOS_AT_ONCE = 4  # neighbours share many logic states, so they go to the same process

_Job = tuple[int, Scenario]  # with the index of its place


class _Explored(NamedTuple):
    place: int
    kind: str
    states: int
    finished: bool
    finding: Counterexample | None


@dataclass(slots=True)
class Coverage:
    place: SymmetryClass
    planned: int
    finished: Counter[str] = field(default_factory=Counter)  # scenarios, by kind
    states: int = 0

    @property
    def is_complete(self) -> bool:
        return self.finished.total() == self.planned


@dataclass(slots=True)
class Verification:
    coverage: list[Coverage]
    thorough: bool
    finding: Counterexample | None = None
    seconds: float = 0.0

    @property
    def planned(self) -> int:
        return sum(each.planned for each in self.coverage)

    @property
    def finished(self) -> int:
        return sum(each.finished.total() for each in self.coverage)

    @property
    def states(self) -> int:
        return sum(each.states for each in self.coverage)

    @property
    def passed(self) -> bool:
        return self.finding is None and self.finished == self.planned


def verify(
    network: Network,
    plan: Plan | None = None,
    *,
    only: Collection[str] = (),
    thorough: bool = False,
    jobs: int = 1,
    seconds: float | None = None,
    progress: Callable[[Verification, str], object] = lambda *_: None,
) -> Verification:
    """Verifies a network, or `only` these places, until an accident, `seconds` or Ctrl-C."""
    began = time.monotonic()
    derived = derive_plan(network)
    plan = plan or derived
    builder = ScenarioBuilder(plan, thorough=thorough)
    scenarios = StationScenarios(builder, derived)
    result = Verification([], thorough)
    listed: list[_Job] = []
    for place in symmetry_classes(network, plan):
        if not only or any(name in only for name in (place.name, *place.equivalents)):
            is_station = place.kind == "station"
            own = list((scenarios.of_routes if is_station else LineScenarios(builder).of_line)(place.name))
            pairs = sum(1 for _ in scenarios.pairs(place.name)) if is_station else 0
            listed += [(len(result.coverage), scenario) for scenario in own]
            result.coverage.append(Coverage(place, len(own) + pairs))
    listed.sort(key=_priority)
    paired = (
        (index, scenarios.of_pair(*pair))
        for index, each in enumerate(result.coverage)
        if each.place.kind == "station"
        for pair in scenarios.pairs(each.place.name)
    )
    deadline = None if seconds is None else time.time() + seconds - (time.monotonic() - began)
    try:
        with _explorer(network, plan, deadline, jobs) as explore:
            for explored in explore(chain(listed, paired)):
                coverage = result.coverage[explored.place]
                coverage.states += explored.states
                result.finding = explored.finding
                coverage.finished[explored.kind] += explored.finished and not explored.finding
                if explored.finding or (deadline and time.time() > deadline):
                    break
                progress(result, coverage.place.name)
    except KeyboardInterrupt:
        pass
    result.seconds = time.monotonic() - began
    return result


def _priority(job: _Job) -> tuple[bool, ...]:
    """A sort key. A table's fault shows soonest in its own route, most plainly with a vehicle there."""
    scenario = job[1]
    if scenario.differs:
        return False, None not in scenario.trains, bool(scenario.faults)
    return True, scenario.kind == "line"


class _Worker:
    current: "_Worker"  # in a process of the pool

    def __init__(self, network: Network, plan: Plan, deadline: float | None) -> None:
        self._search, self._deadline = Search(network, plan), deadline

    def explore(self, job: _Job) -> _Explored:
        place, scenario = job
        with collector_paused():
            result = self._search.explore(scenario, self._go_on)
        finding = counterexample(self._search, scenario, result) if result.accident else None
        return _Explored(place, scenario.kind, result.states, result.finished, finding)

    def _go_on(self, states: int) -> bool:
        return states < MAX_STATES and (self._deadline is None or time.time() < self._deadline)


def _begin_work(network: Network, plan: Plan, deadline: float | None) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # the parent reports what was covered, and ends us
    _Worker.current = _Worker(network, plan, deadline)


def _work(job: _Job) -> _Explored:
    return _Worker.current.explore(job)


@contextmanager
def _explorer(
    network: Network, plan: Plan, deadline: float | None, jobs: int
) -> Iterator[Callable[[Iterator[_Job]], Iterator[_Explored]]]:
    if jobs == 1:
        worker = _Worker(network, plan, deadline)
        yield lambda work: map(worker.explore, work)
    else:
        with multiprocessing.Pool(jobs, _begin_work, (network, plan, deadline)) as pool:
            yield lambda work: pool.imap(_work, work, _SCENARIOS_AT_ONCE)
