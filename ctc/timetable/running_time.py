"""The one calculation of running times, for timetables, route setting, the forecast and simulated drivers.

A train's `Performance` and the sections of a path make a `SpeedProfile`, which gives a `Trajectory`.
Places are metres along the path, and speeds m/s unless marked.
"""

import math
from collections.abc import Iterable
from functools import lru_cache
from itertools import pairwise
from typing import Final

from msgspec import Struct

from stations.graph import DirectedSection

EMERGENCY_BRAKING: Final = 1.0  # m/s²
KMH: Final = 1 / 3.6
STOPPING_GAP: Final = 10.0  # between a standing train and the signal, buffer stop or vehicle before it

NEVER: Final = 1e18  # JSON has no infinity
EPSILON: Final = 1e-4  # distances below this are rounding

Limit = tuple[float, float, float]  # from, to, speed
Phase = tuple[float, float, float, float]  # seconds since the start, place, speed, acceleration


class Performance(Struct, frozen=True, cache_hash=True):
    """What a train's running depends on."""

    length: float
    speed: float  # km/h, the most
    acceleration: float = 0.6  # m/s²
    braking: float = 0.6  # m/s², in service

    def braking_distance(self, speed: float) -> float:
        return speed * speed / (2 * self.braking)

    def speed_to_stop_in(self, distance: float) -> float:
        return math.sqrt(2 * self.braking * distance)


class Trajectory(Struct):
    """A train's motion up to a stand at `goal`, as phases of constant acceleration. With none, it stands."""

    goal: float
    began: float = 0.0
    duration: float = 0.0
    phases: list[Phase] = []

    @property
    def ends(self) -> float:
        return self.began + self.duration

    def at(self, now: float) -> tuple[float, float]:
        """The place and the speed."""
        if now < self.began + self.duration:
            elapsed = now - self.began
            for start, place, speed, rate in reversed(self.phases):
                if start <= elapsed:
                    seconds = elapsed - start
                    return place + (speed + rate * seconds / 2) * seconds, max(0.0, speed + rate * seconds)
        return self.goal, 0.0

    def reaches(self, target: float) -> float:
        """When the train passes a place."""
        if target > self.goal - EPSILON or not self.phases:
            return NEVER
        for phase in reversed(self.phases):
            if phase[1] < target:
                start, place, speed, rate = phase
                square = speed * speed + 2 * rate * (target - place)
                final = math.sqrt(square) if square > 0 else 0.0
                return self.began + (start + 2 * (target - place) / (speed + final))
        return self.began


def emergency_distance(speed: float) -> float:
    return speed * speed / (2 * EMERGENCY_BRAKING)


def emergency_stop(now: float, place: float, speed: float) -> Trajectory:
    goal = place + emergency_distance(speed)
    return Trajectory(goal, now, speed / EMERGENCY_BRAKING, [(0.0, place, speed, -EMERGENCY_BRAKING)])


class SpeedProfile:
    """The speed limits that one train has to keep along a path, by the place of its head."""

    __slots__ = ("_limits", "_restrictions", "performance")

    def __init__(self, performance: Performance) -> None:
        self.performance = performance
        self._limits: list[Limit] = []  # of the sections, in running order
        self._restrictions: list[Limit] = []

    def add(self, edge: DirectedSection, start: float) -> None:
        """Adds the path's next section. Its speed holds until the tail has left it.

        The first one's also holds before it, for a train that comes from outside the area.
        """
        limits, speed = self._limits, edge.speed * KMH
        end = start + edge.length + self.performance.length
        if not limits:
            start = -NEVER
        elif limits[-1][2] == speed:
            start = limits.pop()[0]
        limits.append((start, end, speed))

    def restrict(self, start: float, end: float, speed: float) -> None:
        """Adds a limit that holds while the head is between two places."""
        self._restrictions.append((start, end, speed))

    @property
    def final_speed(self) -> float:
        """The most that the train may run at in the last section."""
        return min(self.performance.speed * KMH, self._limits[-1][2])

    def trajectory(self, now: float, place: float, speed: float | None, goal: float) -> Trajectory:
        """The quickest run to a stand at `goal`, or past it if the train cannot stop in time.

        With no `speed` it has a flying start, as fast as it may.
        """
        if speed and speed * speed >= 2 * EMERGENCY_BRAKING * (goal - place):
            return emergency_stop(now, place, speed)
        if goal - place < EPSILON:
            return Trajectory(place)
        ranges = self._ranges(place, goal)
        braking = self._braking_needed(place, speed or 0.0, goal, ranges)

        # Backwards: the square of the speed at which each range may be left.
        exits, allowed = [], 0.0
        for start, end, ceiling in reversed(ranges):
            exits.append(allowed)
            allowed = min(ceiling * ceiling, allowed + 2 * braking * (end - start))

        run = _Integrator(place, math.sqrt(allowed) if speed is None else speed)
        for _, end, ceiling in ranges:
            run.cover(end, ceiling * ceiling, exits.pop(), self.performance.acceleration, braking)
        return Trajectory(goal, now, run.elapsed, run.phases)

    def _ranges(self, place: float, goal: float) -> list[Limit]:
        """The path, cut wherever the lowest of the overlapping limits changes."""
        top = self.performance.speed * KMH
        limits = [each for each in self._limits + self._restrictions if each[1] > place and each[0] < goal]
        if len(limits) == 1 and limits[0][0] <= place and goal <= limits[0][1]:
            return [(place, goal, min(top, limits[0][2]))]
        cuts = {place, goal}
        for start, end, _ in limits:
            if start > place:
                cuts.add(start)
            if end < goal:
                cuts.add(end)
        ranges: list[Limit] = []
        for near, far in pairwise(sorted(cuts)):
            ceiling = top
            for start, end, speed in limits:
                if speed < ceiling and start <= near < end:
                    ceiling = speed
            if ranges and ranges[-1][2] == ceiling:
                ranges[-1] = (ranges[-1][0], far, ceiling)
            else:
                ranges.append((near, far, ceiling))
        return ranges

    def _braking_needed(self, place: float, speed: float, goal: float, ranges: list[Limit]) -> float:
        """The service rate, or more for a driver who has been taken by surprise."""
        needed = speed * speed / (2 * (goal - place))
        for start, _, ceiling in ranges[1:]:
            if start - place > EPSILON:
                needed = max(needed, (speed * speed - ceiling * ceiling) / (2 * (start - place)))
        return min(EMERGENCY_BRAKING, max(self.performance.braking, needed))


class NonStopRun:
    """A train's least running times over a path, with a flying start and no stop.

    Before and beyond the path it keeps the speeds that it has at the path's ends.
    """

    def __init__(self, performance: Performance, path: Iterable[DirectedSection]) -> None:
        self._profile, self.length = SpeedProfile(performance), 0.0
        for edge in path:
            self._profile.add(edge, self.length)
            self.length += edge.length
        # A goal so far off that braking for it begins only after the path.
        self._far_off = self.length + performance.braking_distance(performance.speed * KMH) + STOPPING_GAP
        self._trajectory = self._profile.trajectory(0.0, 0.0, None, self._far_off)
        self.duration = self._trajectory.reaches(self.length)
        self.entry_speed = self._trajectory.at(0.0)[1]
        self.exit_speed = self._trajectory.at(self.duration)[1]
        self.braking_distance = performance.braking_distance(self.exit_speed)
        # Route setting asks about the same few distances all day.
        self.time_over_last = lru_cache(maxsize=256)(self._time_over_last)

    def time_to(self, place: float) -> float:
        """Seconds from the path's start; negative for a place before it."""
        if place <= 0:
            return place / self.entry_speed
        if place >= self.length:
            return self.duration + (place - self.length) / self.exit_speed
        return self._trajectory.reaches(place)

    def _time_over_last(self, distance: float) -> float:
        return self.duration - self.time_to(self.length - distance)

    def with_stops(self, stops: Iterable[float]) -> list[float]:
        """If it did stop at these places: its running times to the first, between them, and to the end."""
        times, place, speed = [], 0.0, None
        for stop in stops:
            times.append(self._profile.trajectory(0.0, place, speed, stop).duration)
            place, speed = stop, 0.0
        return [*times, self._profile.trajectory(0.0, place, speed, self._far_off).reaches(self.length)]


non_stop_run = lru_cache(maxsize=4096)(NonStopRun)  # for a path given as a tuple


class _Integrator:
    """Collects a trajectory's phases, one speed range after another."""

    __slots__ = ("elapsed", "phases", "place", "speed")

    def __init__(self, place: float, speed: float) -> None:
        self.place, self.speed, self.elapsed = place, speed, 0.0
        self.phases: list[Phase] = []

    def cover(self, end: float, ceiling: float, leaving: float, acceleration: float, braking: float) -> None:
        """Runs on to `end`. The two speeds are squared, which makes them linear in distance."""
        if self.speed**2 > ceiling:
            self._go(min(end - self.place, (self.speed**2 - ceiling) / (2 * braking)), -braking)
        present, distance = self.speed**2, end - self.place
        meeting = (2 * acceleration * braking * distance + braking * present + acceleration * leaving) / (
            acceleration + braking
        )
        self._go(min(distance, (min(ceiling, meeting) - present) / (2 * acceleration)), acceleration)
        self._go(end - self.place - max(0.0, self.speed**2 - leaving) / (2 * braking), 0.0)
        self._go(end - self.place, -braking)

    def _go(self, distance: float, rate: float) -> None:
        if distance > 1e-9 and (self.speed > 0 or rate > 0):
            square = self.speed**2 + 2 * rate * distance
            final = math.sqrt(square) if square > 0 else 0.0
            self.phases.append((self.elapsed, self.place, self.speed, rate))
            self.elapsed += 2 * distance / (self.speed + final)
            self.place += distance
            self.speed = final
