"""Rule R4: the track beyond a route's end signal."""

from collections.abc import Collection, Mapping
from typing import NamedTuple

from interlocking.plan import Position, SignalPlan
from stations.graph import TrackGraph


class Overlap(NamedTuple):
    sections: tuple[str, ...] = ()
    points: tuple[tuple[str, Position], ...] = ()  # derailers too


def overlap_beyond(
    graph: TrackGraph, signal: SignalPlan, path: Collection[str], onward: Mapping[str, Position]
) -> Overlap:
    """The overlap beyond a signal. Facing points lie as `onward` has them, or else normal."""
    missing = graph.network.overlaps.get(signal.name, graph.network.settings.overlap)
    sections: list[str] = []
    points: list[tuple[str, Position]] = []
    origin = signal.before
    name: str | None = signal.beyond
    while missing > 1e-6 and name and name not in path and name not in sections:
        if graph.line_entered(origin, name):
            break
        edge = graph.entering(origin, name)[-1 if onward.get(name) == "reverse" else 0]
        points += [(derailer, "off") for derailer in graph.derailers((origin, name))]
        if edge.lie:
            points.append((name, edge.lie))
        sections.append(name)
        missing -= edge.length
        origin, name = name, edge.onward
    return Overlap(tuple(sections), tuple(points))
