"""Explores every scene of a network, on as many cores as it may, and keeps count of what was covered."""

import multiprocessing
import signal
import time
from collections import Counter
from collections.abc import Callable, Collection, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from itertools import chain
from typing import NamedTuple

from ctc.verification.casting import Cast
from ctc.verification.line_scenes import LineScenes
from ctc.verification.narration import Finding, narrate
from ctc.verification.places import Place, places
from ctc.verification.scene import Scene
from ctc.verification.search import Search
from ctc.verification.station_scenes import StationScenes
from interlocking.plan import Plan
from stations.bulk import collector_paused
from stations.network import Network
from stations.table import derive_plan

MOST_STATES = 500_000  # of one scene; this bounds the memory
_SCENES_AT_ONCE = 4  # neighbouring scenes share many moments, so they go to the same process

_Job = tuple[int, Scene]  # with the index of its place


class _Explored(NamedTuple):
    place: int
    kind: str
    states: int
    finished: bool
    finding: Finding | None


@dataclass(slots=True)
class Coverage:
    place: Place
    planned: int
    finished: Counter[str] = field(default_factory=Counter)  # scenes, by kind
    states: int = 0

    @property
    def is_complete(self) -> bool:
        return self.finished.total() == self.planned


@dataclass(slots=True)
class Survey:
    coverage: list[Coverage]
    thorough: bool
    finding: Finding | None = None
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
    progress: Callable[[Survey, str], object] = lambda *_: None,
) -> Survey:
    """Stops at the first accident, after `seconds`, or on Ctrl-C. `only` names stations and lines."""
    began = time.monotonic()
    derived = derive_plan(network)
    plan = plan or derived
    cast = Cast(plan, thorough=thorough)
    scenes = StationScenes(cast, derived)
    survey = Survey([], thorough)
    listed: list[_Job] = []
    for place in places(network, plan):
        if not only or any(name in only for name in (place.name, *place.twins)):
            is_station = place.kind == "station"
            own = list((scenes.of_routes if is_station else LineScenes(cast).of_line)(place.name))
            pairs = sum(1 for _ in scenes.pairs(place.name)) if is_station else 0
            listed += [(len(survey.coverage), scene) for scene in own]
            survey.coverage.append(Coverage(place, len(own) + pairs))
    listed.sort(key=_urgency)
    paired = (
        (index, scenes.of_pair(*pair))
        for index, each in enumerate(survey.coverage)
        if each.place.kind == "station"
        for pair in scenes.pairs(each.place.name)
    )
    deadline = None if seconds is None else time.time() + seconds - (time.monotonic() - began)
    try:
        with _explorer(network, plan, deadline, jobs) as explore:
            for explored in explore(chain(listed, paired)):
                coverage = survey.coverage[explored.place]
                coverage.states += explored.states
                survey.finding = explored.finding
                coverage.finished[explored.kind] += explored.finished and not explored.finding
                if explored.finding or (deadline and time.time() > deadline):
                    break
                progress(survey, coverage.place.name)
    except KeyboardInterrupt:
        pass
    survey.seconds = time.monotonic() - began
    return survey


def _urgency(job: _Job) -> tuple[bool, ...]:
    """A table's fault shows soonest in the scenes of its own route, and most plainly with a vehicle there."""
    scene = job[1]
    if scene.differs:
        return False, None not in scene.trains, bool(scene.faults)
    return True, scene.kind == "line"


class _Worker:
    current: "_Worker"  # in a process of the pool

    def __init__(self, network: Network, plan: Plan, deadline: float | None) -> None:
        self._search, self._deadline = Search(network, plan), deadline

    def explore(self, job: _Job) -> _Explored:
        place, scene = job
        with collector_paused():
            result = self._search.explore(scene, self._go_on)
        finding = narrate(self._search, scene, result) if result.accident else None
        return _Explored(place, scene.kind, result.states, result.finished, finding)

    def _go_on(self, states: int) -> bool:
        return states < MOST_STATES and (self._deadline is None or time.time() < self._deadline)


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
            yield lambda work: pool.imap(_work, work, _SCENES_AT_ONCE)
