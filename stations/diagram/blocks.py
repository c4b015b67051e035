"""Shares out the length of lines that run side by side among their blocks."""

from collections import Counter
from dataclasses import dataclass
from itertools import pairwise
from typing import Final

from stations.diagram.shapes import CROSSING_WIDTH, SIGNAL_WIDTH
from stations.diagram.spacing import Gap, space_out
from stations.diagram.widths import EquipmentIndex
from stations.network import Crossing, Halt, Line

FEATURE_WIDTH: Final = CROSSING_WIDTH + 2
DISTANT_WIDTH: Final = SIGNAL_WIDTH + 6

Feature = Halt | Crossing | Line  # a line stands for its arrow


@dataclass(slots=True)
class PackedBlock:
    """A block's equipment, packed tight. Distances are from the line's left end."""

    name: str
    start: int
    end: int
    features: list[tuple[int, Feature]]


class Bundle:
    """Lines side by side, stretched to one length so that the halts and roads they share line up."""

    def __init__(self, equipment: EquipmentIndex, left_ends: list[tuple[str, int]], is_crowded: bool) -> None:
        self.left_ends = dict(left_ends)
        self.blocks = {
            line: _pack(equipment, equipment.network.lines[line], end, is_crowded) for line, end in left_ends
        }
        found = {
            line: [
                (along, f.id) for block in blocks for along, f in block.features if not isinstance(f, Line)
            ]
            for line, blocks in self.blocks.items()
        }
        counts = Counter(name for own in found.values() for _, name in own)
        rank = {name: place for place, name in enumerate(counts, 1) if counts[name] > 1}
        last = len(counts) + 1
        pins: dict[str, list[tuple[int, int]]] = {}
        for line, own in found.items():
            pins[line] = [(0, 0)]
            for along, name in own:
                if rank.get(name, 0) > pins[line][-1][1]:  # lines that disagree on the order can't line up
                    pins[line].append((along, rank[name]))
            pins[line].append((self.blocks[line][-1].end, last))
        gaps = [Gap(near, far, b - a) for own in pins.values() for (a, near), (b, far) in pairwise(own)]
        x = space_out([0, *rank.values(), last], gaps)
        self.length = x[last]
        self._pins = {line: [(along, x[pin]) for along, pin in own] for line, own in pins.items()}

    def aligned(self, line: str, along: int) -> int:
        """Where a distance along one line falls in the bundle's length."""
        (a, start), (b, end) = next(pair for pair in pairwise(self._pins[line]) if along <= pair[1][0])
        return start + (end - start) * (along - a) // (b - a)


def _pack(equipment: EquipmentIndex, line: Line, left_end: int, is_crowded: bool) -> list[PackedBlock]:
    step = -1 if left_end else 1
    features: dict[str, list[Feature]] = {}
    for name in line.plan.blocks[::step]:
        along: list[tuple[float, Feature]] = [*equipment.crossings[name]]
        along += [(halt.offset, halt) for halt in line.halts if halt.section == name]
        features[name] = [feature for _, feature in sorted(along, key=lambda found: found[0] * step)]
    middle = (len(features) - 1) / 2
    _, host = min(enumerate(features.values()), key=lambda found: (bool(found[1]), abs(found[0] - middle)))
    host.insert(len(host) // 2, line)

    blocks, start = [], 0
    margin = SIGNAL_WIDTH + DISTANT_WIDTH * (line.plan.system == "mz")
    for name, own in features.items():
        # On a single line, halts and the arrow stand above the track, opposite the signal on the right.
        needs_both_sides = is_crowded or any(isinstance(feature, Crossing) for feature in own)
        end = start + margin + FEATURE_WIDTH * len(own) + (margin if needs_both_sides else 6)
        spots = range(start + margin + FEATURE_WIDTH // 2, end, FEATURE_WIDTH)
        blocks.append(PackedBlock(name, start, end, list(zip(spots, own, strict=False))))
        start = end
    return blocks
