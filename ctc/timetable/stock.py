"""Rolling stock: a train's mass, tractive effort, resistance and brakes.

A timetable's trains carry theirs with them, so what is stored and journalled needs no file.
"""

from bisect import bisect_right
from functools import cached_property
from typing import Final

from msgspec import Struct

GRAVITY: Final = 9.80665  # m/s²
STARTING_RESISTANCE: Final = 4.0  # per mille of its weight that a train needs in hand, to get away


class RollingStock(Struct, frozen=True, cache_hash=True, dict=True):
    """A formation of vehicles, loaded, taken as a whole."""

    id: str
    name: str
    length: float  # m
    speed: float  # km/h, the most
    braking: float  # m/s², in service
    mass: float  # t
    rotation: float  # the factor by which turning parts add to its inertia
    effort: tuple[tuple[float, float], ...]  # km/h and N, from rest; linear between them, and level beyond
    resistance: tuple[float, float, float]  # N: a + b·v + c·v², with v in km/h

    def acceleration(self, speed: float, gradient: float) -> float:
        """In m/s² at full power, at a speed in m/s, on a gradient in per mille."""
        starts, terms, per_mille = self._polynomials
        constant, linear, square = terms[bisect_right(starts, speed) - 1]
        return constant + (linear + square * speed) * speed - per_mille * gradient

    @cached_property
    def _polynomials(self) -> tuple[list[float], list[tuple[float, float, float]], float]:
        """The acceleration on the level from each speed in m/s on, and what a gradient takes from it."""
        inertia, (a, b, c) = 1000 * self.mass * self.rotation, self.resistance
        terms = []
        for (speed, force), (faster, then) in zip(self.effort, (*self.effort[1:], (0, 0)), strict=True):
            slope = (then - force) / (faster - speed) if faster else 0.0
            newtons = force - slope * speed - a, (slope - b) * 3.6, -c * 3.6**2
            terms.append((newtons[0] / inertia, newtons[1] / inertia, newtons[2] / inertia))
        return [speed / 3.6 for speed, _ in self.effort], terms, GRAVITY / 1000 / self.rotation
