"""A crossing's approach: every track that leads to it, walked back until a train there is far enough away.

Distances are in metres at the approach's speed: a section where trains may run faster counts as shorter.
"""

import heapq
from collections.abc import Iterator

from msgspec import Struct

from interlocking.plan import SectionPlan, SignalPlan
from stations.crossing_design.steps import KMH
from stations.network import Network
from stations.profile import between, highest


class ApproachSection(Struct, frozen=True):
    """A section, as a train runs through it on its way to the crossing."""

    section: SectionPlan
    ahead: str | None
    distance: float  # from its end to the crossing; negative in the crossing's own section
    scale: float
    signal: SignalPlan | None  # the main signal at its end
    guards: tuple["ApproachSection", ...]  # those nearer the crossing that have a main signal, nearest first

    @property
    def forward(self) -> bool:
        return self.section.neighbours[0] != self.ahead

    @property
    def start(self) -> float:
        return self.distance + self.section.length * self.scale

    @property
    def signal_distance(self) -> float:
        return self.distance + (self.signal.setback * self.scale if self.signal else 0)

    def at(self, distance: float) -> float:
        """The place that lies so far from the crossing, measured from the section's first side."""
        before_end = max(0.0, distance - self.distance) / self.scale
        return round(self.section.length - before_end if self.forward else before_end, 2)


class ApproachTrack(Struct):
    steps: list[ApproachSection] = []  # nearest first
    guards: list[ApproachSection] = []  # whose signal stands inside the approach
    strike_ins: list[ApproachSection] = []


def approach_speed(
    network: Network, line: str | None, track: tuple[str, float], side: int, seconds: float
) -> float:
    """The highest speed on a crossing's line within so many seconds of the road, coming from that side."""
    section, at = track
    if line is None:
        return network.graph.speed(section)
    data = network.lines[line]
    if not data.speeds:
        return data.speed
    if section in data.plan.blocks:
        road = network.graph.block_start(section) + at
    else:
        road = 0 if section in data.plan.ends[0].approach else data.length
    # A station's section has sides of its own, but the line lies on only one of them.
    directions = (1 if side else -1,) if section in data.plan.blocks else (-1, 1)
    speed = highest(between(data.speeds, road, road))
    while True:
        ends = [road, *(road + direction * seconds * speed / KMH for direction in directions)]
        if (faster := highest(between(data.speeds, min(ends), max(ends)))) <= speed:
            return speed
        speed = faster


class ApproachFinder:
    def __init__(self, network: Network) -> None:
        self.network = network
        self._graph = network.graph
        # The line of each section that trains enter with no route: blocks, and track outside an entry signal.
        self.lines = {
            section: name
            for name, line in network.lines.items()
            for section in (*line.plan.blocks, *line.plan.ends[0].approach, *line.plan.ends[1].approach)
        }

    def walk(self, name: str, at: float, side: int, speed: float, reach: float) -> ApproachTrack:
        """The approach from one side: that of the section's neighbour from which trains come."""
        section = self.network.sections[name]

        def scale(other: str) -> float:
            """`speed` already allows for the speeds of the crossing's own line."""
            is_own = self.network.sections[other].owner == self.lines.get(name)
            return 1.0 if is_own else min(1.0, speed / self._graph.speed(other))

        past = (at if side else section.length - at) * scale(name)
        frontier = [(0.0, 0, self._step(name, section.neighbours[1 - side], -past, scale(name), ()))]
        found, seen, pushed = ApproachTrack(), set(), 0
        while frontier:
            step = heapq.heappop(frontier)[2]
            if (step.section.name, step.ahead) in seen:
                continue
            seen.add((step.section.name, step.ahead))
            found.steps.append(step)
            guards = step.guards
            if step.signal and 0 < step.signal_distance < reach:
                found.guards.append(step)
                guards += (step,)
            behind = list(self._behind(step))
            at_edge = not behind and step.section.owner in self.network.lines
            # No detector lies in a point, where it could not tell the legs apart.
            if at_edge or (step.start >= reach and step.section.kind == "section"):
                found.strike_ins.append(step)
                continue
            for other in behind:
                pushed += 1
                earlier = self._step(other, step.section.name, step.start, scale(other), guards)
                heapq.heappush(frontier, (step.start, pushed, earlier))
        return found

    def _step(
        self, name: str, ahead: str | None, distance: float, scale: float, guards: tuple[ApproachSection, ...]
    ) -> ApproachSection:
        signal = self._graph.main_signal((name, ahead))
        return ApproachSection(self.network.sections[name], ahead, distance, scale, signal, guards)

    def _behind(self, step: ApproachSection) -> Iterator[str]:
        """The sections from which trains come to this one. None comes from behind a derailer."""
        for back in self._graph.entering(step.ahead, step.section.name):
            if back.onward and not self._graph.derailer_against((back.onward, back.section)):
                yield back.onward
