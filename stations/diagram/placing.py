"""Gives a yard's nodes and tracks their coordinates: level tracks, joined at 45 degrees."""

from bisect import bisect_left, bisect_right
from dataclasses import dataclass
from itertools import combinations
from random import Random
from typing import Final

from stations.diagram.crossing_reduction import reduce_crossings
from stations.diagram.ordering import Pair, Stacking, stack_tracks
from stations.diagram.shapes import LEFT, PITCH, RIGHT, WIDE_PITCH, Spot
from stations.diagram.spacing import Gap, space_out
from stations.diagram.widths import LEG, PLAIN, EquipmentIndex
from stations.diagram.yard import Node, Track, Yard
from stations.graph import TOE

CLEARANCE: Final = {"buffer": 20, "cut": 56}  # beyond an end, for its symbol or its label
TRIES_FOR_SIDINGS: Final = 6
MAX_TRIES: Final = 60
FEW_CROSSINGS: Final = 1
REDUCTION_TRIES: Final = 3


@dataclass(slots=True)
class Placement:
    x: dict[Node, int]
    y: dict[Node | Track, int]
    width: int
    faults: tuple[int, int] = (0, 0)  # tracks that cross, and pairs of lines in the wrong order
    sprawl: int = 0

    def path(self, track: Track) -> list[Spot]:
        """From node to node: a slant, the level part and a slant. Any of them may have no length."""
        left, right, level = track.left.node, track.right.node, self.y[track]
        return [
            (self.x[left], self.y[left]),
            (self.x[left] + abs(level - self.y[left]), level),
            (self.x[right] - abs(level - self.y[right]), level),
            (self.x[right], self.y[right]),
        ]


def place_yard(yard: Yard, equipment: EquipmentIndex, preferences: list[list[Track]]) -> Placement:
    """The best of a few tries. The first preference, the order of the lines from the left, matters most.

    Which node the sweep meets first is partly free, and one order may force a crossing that another
    avoids. Chance is seeded, so a station is always drawn the same.
    """
    placer = _Placer(yard, equipment, preferences)
    best = placer.attempt(0)
    has_choices = len(yard.nodes) > 4
    effort = max(1, len(yard.nodes) // 40)  # a try costs more in a large station, so it gets fewer
    for number in range(1, max(3, MAX_TRIES // effort)):
        if best.faults == (0, 0) and (not has_choices or number * effort >= TRIES_FOR_SIDINGS):
            break
        best = min(best, placer.attempt(number), key=_rank)
    if best.faults[0] > FEW_CROSSINGS and (sifted := placer.sifted()):
        best = min(best, sifted, key=_rank)
    return best


def _rank(placement: Placement) -> tuple[tuple[int, int], int]:
    return placement.faults, placement.sprawl


class _Placer:
    def __init__(self, yard: Yard, equipment: EquipmentIndex, preferences: list[list[Track]]) -> None:
        self.yard, self.preferences = yard, preferences
        self.bare = {track for track in yard.tracks if equipment.is_bare(track)}
        self.need = {track: sum(equipment.widths(track)) for track in yard.tracks}
        self.runs = _level_runs(yard)
        self.numbered = _numbered(yard)
        # All ports of one side stand on the station's edge.
        self.edges = (Node("port", None), Node("port", None))
        self.column = {n: self.edges[bool(n.arriving)] if n.kind == "port" else n for n in yard.nodes}
        self.columns = list(dict.fromkeys([*self.edges, *self.column.values()]))

    def attempt(self, number: int) -> Placement:
        rng = Random(number) if number > 2 else None
        sweep = self._sweep(number, rng)
        preferences = self.preferences if number < TRIES_FOR_SIDINGS else self.preferences[: number % 3]
        if number < 2:
            preferences = [*preferences, self.numbered]
        return self._place(sweep, stack_tracks(self.yard.tracks, sweep, preferences, rng))

    def sifted(self) -> Placement | None:
        sweep = self._sweep(1, None)
        stackings = (
            reduce_crossings(self.runs, sweep, self.preferences[0], Random(number))
            for number in range(REDUCTION_TRIES)
        )
        best = min(filter(None, stackings), key=lambda stacking: stacking.crossings, default=None)
        return self._place(sweep, best) if best else None

    def _place(self, sweep: list[Node], stacking: Stacking) -> Placement:
        slants = {track for track in self.bare if _keeps_its_slant(track, stacking)}
        placement = self._fit(sweep, stacking, slants)
        y = placement.y
        disorder = [
            sum(y[a] > y[b] for a, b in combinations(preference, 2)) for preference in self.preferences
        ]
        placement.faults = (stacking.crossings, disorder[0])
        placement.sprawl = placement.width + 3 * max(y.values(), default=0) + 200 * sum(disorder)
        placement.sprawl += 60 * sum(y[a] > y[b] for a, b in combinations(self.numbered, 2))
        for track in self.yard.tracks:
            start, bend, other_bend, end = placement.path(track)
            placement.sprawl += (bend[0] - start[0] + end[0] - other_bend[0]) // 2
            placement.sprawl += 4 * (other_bend[0] - bend[0]) * (track in slants)
        return placement

    def _fit(self, sweep: list[Node], stacking: Stacking, slants: set[Track]) -> Placement:
        """Parts the tracks that the sweep met one after the other, but that end up side by side."""
        parted: list[Pair] = []
        while True:
            y = self._levels(stacking, slants, parted)
            x = self._columns(sweep, stacking, slants, y)
            placement = Placement(
                {node: x[column] for node, column in self.column.items()}, y, x[self.edges[1]]
            )
            crowded = _crowded(self.yard, placement, slants)
            if not crowded:
                return placement
            parted += crowded

    def _sweep(self, number: int, rng: Random | None) -> list[Node]:
        """The nodes from left to right. The lines on the right are never reached, so they stay live."""
        gaps = [Gap(self.edges[0], column, 1) for column in self.columns[1:]]
        for track in self.yard.tracks:
            left, right = track.left.node, track.right.node
            is_short = track in self.bare or (number % 2 and "buffer" in (left.kind, right.kind))
            length, weight = (1, 8) if is_short else (self.need[track] + 1, 1)
            if rng and number >= TRIES_FOR_SIDINGS:
                length, weight = rng.randint(1, 2 * length), rng.randint(1, 2 * weight)
            if right.kind != "port":
                gaps.append(Gap(self.column[left], right, length, weight * (left.kind != "port")))
        x = space_out(self.columns, gaps)
        nodes = [node for node in self.yard.nodes if self.column[node] is not self.edges[1]]
        return sorted(nodes, key=lambda node: x[self.column[node]])

    def _levels(self, stacking: Stacking, slants: set[Track], parted: list[Pair]) -> dict[Node | Track, int]:
        def margin(upper: Track, lower: Track) -> int:
            """A slant counts as a track of no length, half way between those that it joins."""
            if own := [track for track in (upper, lower) if track in slants]:
                if all(not track.sections for track in own) and any(map(_is_in_scissors, own)):
                    return WIDE_PITCH // 4
                return WIDE_PITCH // 2
            sides = ((upper.left, lower.left), (upper.right, lower.right))
            return WIDE_PITCH if any(a.node.kind == b.node.kind == "port" for a, b in sides) else PITCH

        runs = self.runs
        gaps = [
            Gap(runs[upper], runs[lower], margin(upper, lower), 1) for upper, lower in stacking.neighbours
        ]
        gaps += [Gap(runs[upper], runs[lower], PITCH) for upper, lower in parted]
        for (track, node), rises in stacking.rises.items():
            if track.end_at(node).slanted:
                upper, lower = (runs[track], runs[node]) if rises else (runs[node], runs[track])
                gaps.append(Gap(upper, lower, margin(track, track), 4))
        y = space_out(dict.fromkeys(runs.values()), gaps)
        return {part: y[run] for part, run in runs.items()}

    def _columns(
        self, sweep: list[Node], stacking: Stacking, slants: set[Track], y: dict[Node | Track, int]
    ) -> dict[Node, int]:
        left_edge, right_edge = self.edges
        gaps = [Gap(left_edge, right_edge, PLAIN, 2)]
        for track in self.yard.tracks:
            left, right = track.left.node, track.right.node
            need, weight = self.need[track], 3 if track in self.bare else 1
            if track in slants or (track in self.bare and _is_ladder_step(track, stacking)):
                need, weight = 0, 30
            elif "buffer" in (left.kind, right.kind) or "port" in (left.kind, right.kind):
                weight = 2
            if left.kind == "buffer" and not self.yard.ports(LEFT):
                gaps.append(Gap(left_edge, left, 0, 3))  # a terminus's buffer stops line up
            if right.kind == "buffer" and not self.yard.ports(RIGHT):
                gaps.append(Gap(right, right_edge, 0, 3))
            need += abs(y[track] - y[left]) + abs(y[track] - y[right])
            gaps.append(Gap(self.column[left], self.column[right], need, weight))

        # On each level, nodes and their slants keep the order in which the sweep met them.
        levels = sorted(set(y.values()))
        last: dict[int, tuple[Node, int]] = {}
        for node in sweep:
            if node.kind == "port":
                continue
            room = CLEARANCE.get(node.kind, 0)
            gaps += [Gap(left_edge, node, room), Gap(node, right_edge, room)]
            for level, (start, end) in _footprint(node, y, levels).items():
                if level in last:
                    other, reach = last[level]
                    if not any(track.left.node is other and y[track] == level for track in node.arriving):
                        clear = max(LEG, room + CLEARANCE.get(other.kind, 0))
                        gaps.append(Gap(other, node, reach - start + clear))
                last[level] = (node, end)
        return space_out(self.columns, gaps)


def _numbered(yard: Yard) -> list[Track]:
    """The tracks that have numbers, which read best from the top down."""
    numbers = {
        track: (len(number), number)
        for track in yard.tracks
        for name in track.sections
        if (number := name.partition(".")[2]).isdigit()
    }
    return sorted(numbers, key=numbers.__getitem__)


def _crowded(yard: Yard, placement: Placement, slants: set[Track]) -> list[Pair]:
    """Level stretches that leave no room for a signal between them: the upper, then the lower."""
    stretches = []
    for track in sorted(yard.tracks, key=placement.y.__getitem__):
        _, (start, y), (end, _), _ = placement.path(track)
        if track not in slants or start < end:
            stretches.append((track, y, start, end + PLAIN // 2))
    return [
        (upper, lower)
        for (upper, top, a, b), (lower, bottom, c, d) in combinations(stretches, 2)
        if 0 < bottom - top < PITCH and a < d and c < b
    ]


def _level_runs(yard: Yard) -> dict[Node | Track, int]:
    """Numbers the nodes and tracks so that those in one straight line share a number."""
    runs: dict[Node | Track, int] = {}
    parts: list[Node | Track] = [*yard.tracks, *yard.nodes]
    for number, first in enumerate(parts):
        waiting = [first]
        while waiting:
            part = waiting.pop()
            if part in runs:
                continue
            runs[part] = number
            if isinstance(part, Track):
                waiting += [end.node for end in (part.left, part.right) if not end.slanted]
            else:
                waiting += [t for t in part.arriving + part.leaving if not t.end_at(part).slanted]
    return runs


def _keeps_its_slant(track: Track, stacking: Stacking) -> bool:
    """A crossover leaves one track downwards and meets the other from above, or the other way round."""
    return (
        track.left.slanted
        and track.right.slanted
        and stacking.rises[track, track.left.node] != stacking.rises[track, track.right.node]
    )


def _is_in_scissors(track: Track) -> bool:
    return any(
        node.kind == "diamond" and all(leg.right.slanted for leg in node.arriving)
        for node in (track.left.node, track.right.node)
    )


def _is_ladder_step(track: Track, stacking: Stacking) -> bool:
    """A slant that runs on through the next point's toe and out of its reverse leg."""
    slant, toe = (track.left, track.right) if track.left.slanted else (track.right, track.left)
    if track.sections or not slant.slanted or toe.node.kind != "point" or toe.side != TOE:
        return False
    onward = next(t for t in toe.node.arriving + toe.node.leaving if t.end_at(toe.node).slanted)
    return stacking.rises[onward, toe.node] == stacking.rises[track, slant.node]


def _footprint(node: Node, y: dict[Node | Track, int], levels: list[int]) -> dict[int, tuple[int, int]]:
    """Where a node and its slants start and end on each level that they touch, measured from the node."""

    def between(one: int, other: int) -> list[int]:
        return levels[bisect_left(levels, min(one, other)) : bisect_right(levels, max(one, other))]

    touched = {y[node]: [0]}
    for tracks, heading in ((node.arriving, -1), (node.leaving, 1)):
        for track in tracks:
            for level in between(y[node], y[track]):
                touched.setdefault(level, []).append(heading * abs(level - y[node]))
    return {level: (min(offsets), max(offsets)) for level, offsets in touched.items()}
