"""Plane geometry in metres, with a spatial index. A spot or direction is complex: east + north * 1j."""

import cmath
import math
from collections import defaultdict
from collections.abc import Hashable, Iterable, Iterator
from itertools import product
from typing import Generic, TypeVar

from stations.osm.extract import LatLon

METRES_PER_DEGREE = 111_195

Item = TypeVar("Item", bound=Hashable)


class MapProjection:
    def __init__(self, origin: LatLon) -> None:
        self._origin = origin

    def spot(self, position: LatLon) -> complex:
        east = ((position.lon - self._origin.lon + 180) % 360 - 180) * math.cos(math.radians(position.lat))
        return complex(east, position.lat - self._origin.lat) * METRES_PER_DEGREE

    def position(self, spot: complex) -> LatLon:
        lat = self._origin.lat + spot.imag / METRES_PER_DEGREE
        lon = self._origin.lon + spot.real / METRES_PER_DEGREE / math.cos(math.radians(lat))
        return LatLon(round(lat, 5), round((lon + 180) % 360 - 180, 5))


def unit(direction: complex) -> complex:
    return direction / abs(direction) if direction else 1


def angle(one: complex, other: complex) -> float:
    """The angle between two directions, from 0 to 180 degrees."""
    return abs(math.degrees(cmath.phase(one * other.conjugate())))


def along(spot: complex, axis: complex) -> float:
    return (spot * axis.conjugate()).real


def leftwards(spot: complex, axis: complex) -> float:
    return (spot * axis.conjugate()).imag


def main_axis(runs: Iterable[complex]) -> complex:
    """The direction in which most track runs, eastwards rather than westwards."""
    return unit(cmath.sqrt(sum(run * unit(run) for run in runs)))


class GridIndex(Generic[Item]):
    """A spatial index that finds what lies within a fixed reach of a spot."""

    def __init__(self, reach: float, items: Iterable[tuple[complex, Item]]) -> None:
        self._reach = reach
        self._cells: dict[tuple[int, int], list[tuple[complex, Item]]] = defaultdict(list)
        for spot, item in items:
            self._cells[self._cell(spot)].append((spot, item))

    def _cell(self, spot: complex) -> tuple[int, int]:
        return math.floor(spot.real / self._reach), math.floor(spot.imag / self._reach)

    def around(self, spot: complex) -> Iterator[tuple[float, Item]]:
        """The items within reach, each with its distance."""
        column, row = self._cell(spot)
        for cell in product(range(column - 1, column + 2), range(row - 1, row + 2)):
            for other, item in self._cells.get(cell, ()):
                if (distance := abs(other - spot)) <= self._reach:
                    yield distance, item

    def nearest(self, spot: complex) -> Item | None:
        found = min(self.around(spot), key=lambda each: each[0], default=None)
        return found[1] if found else None


class UnionFind(Generic[Item]):
    """Disjoint sets that keep the order of their items."""

    def __init__(self, items: Iterable[Item]) -> None:
        self._parent = {item: item for item in items}

    def root(self, item: Item) -> Item:
        while (parent := self._parent[item]) != item:
            self._parent[item] = self._parent[parent]
            item = parent
        return item

    def join(self, one: Item, other: Item) -> None:
        self._parent[self.root(other)] = self.root(one)

    def groups(self) -> list[list[Item]]:
        groups: dict[Item, list[Item]] = defaultdict(list)
        for item in self._parent:
            groups[self.root(item)].append(item)
        return list(groups.values())
