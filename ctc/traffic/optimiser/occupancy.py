"""Resource occupation: which train holds each resource, and when."""

from bisect import bisect_left, bisect_right
from collections.abc import Iterator
from itertools import zip_longest

from ctc.traffic.optimiser.instants import NEVER, after, second_of
from ctc.traffic.optimiser.runs import Run

Path = list[tuple[int, int]]  # each operation that a train uses, and the instant of its start
Hold = tuple[int, int, int]  # a resource, the instant when it is taken, and the first when it is free again


def holds_of(run: Run, path: Path, until: int = NEVER) -> list[Hold]:
    """What a train holds along a path that it leaves at `until`. No two of its holds overlap."""
    holds: list[Hold] = []
    latest: dict[int, int] = {}
    for (number, start), (_, end) in zip_longest(path, path[1:], fillvalue=(0, until)):
        for resource, release in run[number].uses:
            free = after(end, release) if release else end + 1
            index = latest.get(resource)
            if index is not None and start < holds[index][2]:
                holds[index] = (resource, holds[index][1], max(free, holds[index][2]))
            else:
                latest[resource] = len(holds)
                holds.append((resource, start, free))
    return holds


class Occupancy:
    """For each resource, its holds in time order, in three parallel lists. They never overlap."""

    def __init__(self, resources: int) -> None:
        self.starts: list[list[int]] = [[] for _ in range(resources)]
        self.ends: list[list[int]] = [[] for _ in range(resources)]
        self.trains: list[list[int]] = [[] for _ in range(resources)]

    def add(self, train: int, holds: list[Hold]) -> None:
        for resource, start, end in holds:
            index = bisect_left(self.starts[resource], start)
            self.starts[resource].insert(index, start)
            self.ends[resource].insert(index, end)
            self.trains[resource].insert(index, train)

    def remove(self, holds: list[Hold]) -> None:
        for resource, start, _ in holds:
            index = bisect_left(self.starts[resource], start)
            del self.starts[resource][index], self.ends[resource][index], self.trains[resource][index]

    def in_the_way(self, holds: list[Hold]) -> Iterator[int]:
        """The train of every hold that overlaps one of these."""
        for resource, start, end in holds:
            first = bisect_right(self.ends[resource], start)
            yield from self.trains[resource][first : bisect_left(self.starts[resource], end, first)]

    def awaited(self, holds: list[Hold]) -> list[int]:
        """The trains that free a resource in the very second when one of these booked holds takes it."""
        return [
            self.trains[resource][index - 1]
            for resource, start, _ in holds
            if (index := bisect_left(self.starts[resource], start))
            and second_of(self.ends[resource][index - 1]) == second_of(start)
        ]

    def awaiting(self, holds: list[Hold]) -> list[int]:
        """The trains that take a resource in the very second when one of these holds frees it."""
        return [
            self.trains[resource][index]
            for resource, _, end in holds
            if (index := bisect_left(self.starts[resource], end)) < len(self.starts[resource])
            and second_of(self.starts[resource][index]) == second_of(end)
        ]

    def neighbours(self, holds: list[Hold]) -> Iterator[int]:
        """The trains of these booked holds, and of those next before and after them."""
        for resource, start, _ in holds:
            index = bisect_left(self.starts[resource], start)
            yield from self.trains[resource][max(0, index - 1) : index + 2]
