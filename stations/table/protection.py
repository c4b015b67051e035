"""A route's flank protection (rule R5), and its overlap beyond the end signal (rule R4)."""

from collections import defaultdict
from collections.abc import Collection, Iterator, Mapping, Sequence
from typing import NamedTuple

from interlocking.plan import Flank, Position, SignalPlan
from stations.graph import TrackGraph

Needs = dict[str, set[Position]]  # the lies in which each point is wanted

OTHER_LIE: dict[Position | None, Position] = {"normal": "reverse", "reverse": "normal"}


def flank_protection(
    graph: TrackGraph, origin: str, held: Sequence[str], lies: Mapping[str, Position]
) -> tuple[Flank, ...]:
    """The flank protection of `held`: path and overlap, entered from `origin`, with points as `lies`."""
    own = set(held)
    unused = dict(_unused_legs(graph, origin, held, lies))
    contested: set[str] = set()
    while True:
        needs: Needs = defaultdict(set)
        flanks = tuple(_walk(graph, guarded, legs, own, contested, needs) for guarded, legs in unused.items())
        # A point needed both ways protects neither side. Walking on through it can meet another such.
        more = {point for point, wanted in needs.items() if len(wanted) > 1} - contested
        if not more:
            return flanks
        contested |= more


def _unused_legs(
    graph: TrackGraph, origin: str, held: Sequence[str], lies: Mapping[str, Position]
) -> Iterator[tuple[str, list[str]]]:
    for before, name in zip((origin, *held), held, strict=False):
        section = graph.network.sections[name]
        if section.kind != "section":
            used = before, section.beyond(before, lies.get(name, "normal"))
            yield name, [leg for leg in section.neighbours if leg and leg not in used]


def _walk(
    graph: TrackGraph, guarded: str, legs: list[str], own: set[str], contested: set[str], needs: Needs
) -> Flank:
    points: dict[str, Position] = {}
    signals: list[str] = []
    space: dict[str, None] = {}
    joints = [(guarded, leg) for leg in legs]
    seen = set(joints)
    for origin, name in joints:
        towards_route = name, origin
        if derailer := graph.derailer_against(towards_route):
            points[derailer.name] = "on"
            if derailer.point:  # rule P5: it goes on only once its point leads away
                needs[derailer.point].add(OTHER_LIE[derailer.towards])
            continue
        if facing := graph.signals(towards_route):
            signals += [signal.name for signal in facing]
            continue
        if name in own or graph.line_entered(origin, name):
            continue
        edges = graph.entering(origin, name)
        if len(edges) == 1 and edges[0].lie and name not in contested:
            points[name] = OTHER_LIE[edges[0].lie]
            needs[name].add(points[name])
            continue
        if edges[0].kind != "diamond":
            space[name] = None
        for ahead in (edge.onward for edge in edges):
            if ahead and (name, ahead) not in seen:
                seen.add((name, ahead))
                joints.append((name, ahead))
    return Flank(guarded, points, tuple(signals), tuple(space))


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
