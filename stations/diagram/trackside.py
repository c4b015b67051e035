"""Sets the symbols of a tile apart, once its tracks are drawn."""

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass

from interlocking.plan import SignalPlan
from stations import network
from stations.diagram.shapes import (
    CROSSING_WIDTH,
    PITCH,
    RIGHT,
    SIGNAL_WIDTH,
    WIDE_PITCH,
    CrossingShape,
    SignalShape,
    Tile,
)


@dataclass(frozen=True, slots=True)
class RoadSpot:
    """Where a road would best cross one track, and the stretch within which it may."""

    crossing: network.Crossing
    x: int
    y: int
    start: int
    end: int


def draw_roads(spots: list[RoadSpot]) -> list[CrossingShape]:
    """One road over neighbouring tracks where it can be straight; otherwise a piece over each."""
    by_crossing: dict[str, list[RoadSpot]] = defaultdict(list)
    for spot in sorted(spots, key=lambda spot: spot.y):
        by_crossing[spot.crossing.id].append(spot)
    roads: list[CrossingShape] = []
    for name, own in by_crossing.items():
        road, start, end = None, 0, 0
        for spot in own:
            first, last = spot.start + CROSSING_WIDTH // 2, spot.end - CROSSING_WIDTH // 2
            if road and max(start, first) <= min(end, last) and spot.y - road.bottom <= 2 * WIDE_PITCH:
                start, end = max(start, first), min(end, last)
                road.x, road.bottom = min(max(road.x, start), end), spot.y
            else:
                road = CrossingShape(name, spot.crossing.protection, spot.x, spot.y, spot.y)
                start, end = first, last
                roads.append(road)
    return roads


def separate_signals(tile: Tile, plans: Mapping[str, SignalPlan]) -> None:
    """Moves a signal back from its joint where another stands in its place between two tracks."""

    def span(signal: SignalShape) -> tuple[int, int]:
        start = signal.x - SIGNAL_WIDTH if signal.heading == RIGHT else signal.x
        return start, start + SIGNAL_WIDTH

    def lane(signal: SignalShape) -> int:
        return signal.y + signal.heading * PITCH // 2

    def clash(one: SignalShape, other: SignalShape) -> bool:
        (a, b), (c, d) = span(one), span(other)
        return abs(lane(one) - lane(other)) < PITCH // 2 and a < d - 2 and c < b - 2

    # The one with more track behind it gives way.
    room = {section.name: abs(section.paths[0][-1][0] - section.paths[0][0][0]) for section in tile.sections}
    standing: list[SignalShape] = []
    for signal in sorted(tile.signals, key=lambda s: (room.get(plans[s.name].before, 0), s.kind == "shunt")):
        while other := next((other for other in standing if clash(signal, other)), None):
            signal.x = span(other)[signal.heading != RIGHT]
        standing.append(signal)
