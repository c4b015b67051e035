"""The quickest run from here to a stand, as phases of constant acceleration. Metres and seconds."""

import math
from itertools import pairwise
from typing import Final

import msgspec

ACCELERATION: Final = 0.6
SERVICE_BRAKING: Final = 0.6
EMERGENCY_BRAKING: Final = 1.0
KMH: Final = 1 / 3.6

NEVER: Final = 1e18  # JSON has no infinity
HAIR: Final = 1e-4  # distances below this are rounding

Limit = tuple[float, float, float]  # from, to, speed
Phase = tuple[float, float, float, float]  # seconds into the run, place, speed, acceleration


class Run(msgspec.Struct):
    """Places are read on the train's own odometer. With no phases, the train stands at `goal`."""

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
        if target > self.goal - HAIR or not self.phases:
            return NEVER
        for phase in reversed(self.phases):
            if phase[1] < target:
                start, place, speed, rate = phase
                square = speed * speed + 2 * rate * (target - place)
                final = math.sqrt(square) if square > 0 else 0.0
                return self.began + (start + 2 * (target - place) / (speed + final))
        return self.began


def emergency_stop(now: float, place: float, speed: float) -> Run:
    goal = place + speed * speed / (2 * EMERGENCY_BRAKING)
    return Run(goal, now, speed / EMERGENCY_BRAKING, [(0.0, place, speed, -EMERGENCY_BRAKING)])


def plan_run(
    now: float, place: float, speed: float | None, goal: float, top: float, limits: list[Limit]
) -> Run:
    """A train that cannot stop by `goal` runs past it. With no `speed` it starts as fast as it may."""
    if speed and speed * speed >= 2 * EMERGENCY_BRAKING * (goal - place):
        return emergency_stop(now, place, speed)
    if goal - place < HAIR:
        return Run(place)
    stretches = _stretches(place, goal, top, limits)
    braking = _braking_needed(place, speed or 0.0, goal, stretches)

    # Backwards: the square of the speed at which each stretch may be left.
    exits, allowed = [], 0.0
    for start, end, ceiling in reversed(stretches):
        exits.append(allowed)
        allowed = min(ceiling * ceiling, allowed + 2 * braking * (end - start))

    run = _Builder(place, math.sqrt(allowed) if speed is None else speed)
    for _, end, ceiling in stretches:
        run.cover(end, ceiling * ceiling, exits.pop(), braking)
    return Run(goal, now, run.elapsed, run.phases)


def _stretches(place: float, goal: float, top: float, limits: list[Limit]) -> list[Limit]:
    """Cuts the way where the lowest of the overlapping limits changes."""
    if len(limits) == 1 and limits[0][0] <= place and goal <= limits[0][1]:
        return [(place, goal, min(top, limits[0][2]))]
    cuts = {place, goal}
    for start, end, _ in limits:
        if place < start < goal:
            cuts.add(start)
        if place < end < goal:
            cuts.add(end)
    stretches: list[Limit] = []
    for near, far in pairwise(sorted(cuts)):
        ceiling = top
        for start, end, speed in limits:
            if speed < ceiling and start <= near < end:
                ceiling = speed
        if stretches and stretches[-1][2] == ceiling:
            stretches[-1] = (stretches[-1][0], far, ceiling)
        else:
            stretches.append((near, far, ceiling))
    return stretches


def _braking_needed(place: float, speed: float, goal: float, stretches: list[Limit]) -> float:
    """The service rate, or more for a driver who has been taken by surprise."""
    needed = speed * speed / (2 * (goal - place))
    for start, _, ceiling in stretches[1:]:
        if start - place > HAIR:
            needed = max(needed, (speed * speed - ceiling * ceiling) / (2 * (start - place)))
    return min(EMERGENCY_BRAKING, max(SERVICE_BRAKING, needed))


class _Builder:
    __slots__ = ("elapsed", "phases", "place", "speed")

    def __init__(self, place: float, speed: float) -> None:
        self.place, self.speed, self.elapsed = place, speed, 0.0
        self.phases: list[Phase] = []

    def cover(self, end: float, ceiling: float, leaving: float, braking: float) -> None:
        """Runs on to `end`. The two speeds are squared, which makes them linear in distance."""
        if self.speed**2 > ceiling:
            self._go(min(end - self.place, (self.speed**2 - ceiling) / (2 * braking)), -braking)
        present, distance = self.speed**2, end - self.place
        meeting = (2 * ACCELERATION * braking * distance + braking * present + ACCELERATION * leaving) / (
            ACCELERATION + braking
        )
        self._go(min(distance, (min(ceiling, meeting) - present) / (2 * ACCELERATION)), ACCELERATION)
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
