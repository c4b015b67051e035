"""Normal running: the way that the two directions of a double line take through a station."""

import heapq
from collections.abc import Iterator
from typing import NamedTuple

from stations.graph import DirectedLine, Joint, TrackGraph


class _MainRun(NamedTuple):
    """The straightest way through a station from one line to another."""

    diverges: int  # at so many points
    arriving: DirectedLine
    leaving: DirectedLine
    joints: tuple[Joint, ...]


def joints_against_normal(graph: TrackGraph, station: str) -> frozenset[Joint]:
    """The joints over which a train would run head-on to the normal traffic of the station's main tracks.

    A train that passes one has crossed to the other side. There are none unless a line has `normal`.
    """
    ports = [DirectedLine(*port) for port in graph.network.stations[station].ports.values()]
    plans = {port.name: graph.network.lines[port.name].plan for port in ports}
    if all(plan.normal is None for plan in plans.values()):
        return frozenset()
    arriving = (port.opposite for port in ports if _is_usual(graph, port.opposite))
    runs = sorted(run for line in arriving for run in _runs_from(graph, line))
    main: dict[DirectedLine, _MainRun] = {}
    for run in runs:
        for line in (run.arriving, run.leaving):
            if plans[line.name].one_way or plans[line.name].normal is not None:
                main.setdefault(line, run)
    usual = {joint for run in main.values() for joint in run.joints}
    return frozenset((ahead, behind) for behind, ahead in usual) - usual


def _is_usual(graph: TrackGraph, line: DirectedLine) -> bool:
    return graph.is_signalled(*line) and not graph.is_against_normal(*line)


def _runs_from(graph: TrackGraph, arriving: DirectedLine) -> Iterator[_MainRun]:
    last = graph.blocks(*arriving)[-1]
    queue: list[tuple[int, tuple[tuple[str, str], ...]]] = [(0, ((last.section, last.onward or ""),))]
    seen = set()
    while queue:
        diverges, joints = heapq.heappop(queue)
        if joints[-1] in seen:
            continue
        seen.add(joints[-1])
        if leaving := graph.line_entered(*joints[-1]):
            if _is_usual(graph, leaving):
                yield _MainRun(diverges, arriving, leaving, joints)
            continue
        for edge in graph.entering(*joints[-1]):
            if edge.onward:
                step = (edge.section, edge.onward)
                heapq.heappush(queue, (diverges + (edge.lie == "reverse"), (*joints, step)))
