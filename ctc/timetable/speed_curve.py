"""Speed curves: a train's quickest run as speed over distance, for `ctc runtime` and the train's panel."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Annotated, Final

from msgspec import Meta, Struct

from ctc.timetable.booked_runs import FastestRun
from ctc.timetable.running_time import KMH, Performance, SpeedProfile, Trajectory

_STEP: Final = 1.5  # m/s between two points of a curve, at the most


class CurvePlace(Struct):
    name: str
    metres: float
    seconds: float
    stops: bool


class SpeedCurve(Struct):
    """The least running time, with no time at stops. Distances count from where the run begins."""

    stock: Annotated[str | None, Meta(description="The name of its rolling stock.")]
    seconds: float
    metres: float
    places: list[CurvePlace]
    speeds: Annotated[list[tuple[float, float]], Meta(description="Metres, and km/h there.")]
    limits: Annotated[list[tuple[float, float]], Meta(description="Metres, and km/h from there on.")]
    gradients: Annotated[list[tuple[float, float]], Meta(description="Metres, and per mille from there on.")]

    @classmethod
    def empty(cls, performance: Performance) -> "SpeedCurve":
        return cls(performance.stock.name if performance.stock else None, 0.0, 0.0, [], [], [], [])

    def extend(self, profile: SpeedProfile, run: Trajectory, start: float, end: float) -> None:
        """Adds the part of a run that lies between two places of its profile."""

        def along(place: float) -> float:
            return round(self.metres + max(0.0, place - start), 1)

        ends = min(run.reaches(end), run.ends)
        for (began, _, _, rate), (until, *_) in zip(run.phases, [*run.phases[1:], (ends,)], strict=False):
            if (lasts := min(until, ends) - began) > 0:
                parts = int(abs(rate) * lasts / _STEP) + 1
                points = (run.at(began + lasts * part / parts) for part in range(parts))
                self.speeds += [(along(place), round(speed / KMH, 1)) for place, speed in points]
        self.speeds.append((along(end), round(run.at(ends)[1] / KMH, 1)))
        self.limits += [(along(at), round(speed / KMH, 1)) for at, _, speed in profile.permitted(start, end)]
        for at, gradient in (each for each in profile.gradients if each[0] < end):
            if self.gradients and self.gradients[-1][0] == along(at):
                self.gradients.pop()
            if not self.gradients or self.gradients[-1][1] != gradient:
                self.gradients.append((along(at), gradient + 0.0))
        self.seconds, self.metres = round(self.seconds + ends, 2), along(end)


def curve_of_runs(
    performance: Performance, runs: Iterable[FastestRun], names: Mapping[str, str]
) -> SpeedCurve:
    """Over runs that follow each other. Places with no name are left out."""
    curve = SpeedCurve.empty(performance)
    for run in runs:
        places = [run.hops[0].origin, *(hop.target for hop in run.hops)]
        for index, place in enumerate(places):
            metres, seconds = (
                curve.metres + run.places[index] - run.places[0],
                curve.seconds + run.times[index],
            )
            if place in names and (index or not curve.places):
                stops = index in (0, len(run.hops))
                curve.places.append(CurvePlace(names[place], round(metres, 1), round(seconds, 2), stops))
        curve.extend(run.profile, run.trajectory, run.places[0], run.places[-1])
    return curve


def path_profile(
    performance: Performance, sections: Sequence[tuple[float, float, float]]
) -> tuple[SpeedProfile, float]:
    """A running path's profile and length, from each section's length, speed and gradient."""
    profile, start = SpeedProfile(performance), 0.0
    for length, speed, gradient in sections:
        profile.add_limit(start, start + length, speed)
        profile.add_slope(start, start + length, gradient)
        start += length
    return profile, start
