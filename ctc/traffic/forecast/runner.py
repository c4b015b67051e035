"""One train in a forecast. It runs as a driver would, as far as it has been given track.

Places are read on the train's own odometer, in metres. NEVER stands for "not as far as is known".
"""

from dataclasses import dataclass
from typing import Final, NamedTuple

from ctc.timetable.moves import AWAY, Tracks
from ctc.timetable.running_time import NEVER, STOPPING_GAP, SpeedProfile, Trajectory
from ctc.traffic.course import Course
from ctc.traffic.forecast.situation import Path
from ctc.traffic.journey import DWELL, TURN_TIME, Journey, dwell_at
from stations.graph import REVERSE, DirectedSection

_OUT_OF_SIGHT: Final = 5000  # m that a train runs on beyond the edge of the area
_HELD: Final = 20  # s; a train that is so much behind a free run is taken to stand


class Claim(NamedTuple):
    """A train has a section until its head reaches a place, or an overlap's time runs out."""

    runner: "Runner"
    place: float
    timed_from: float = NEVER

    def ends(self) -> float:
        timer = self.runner.reaches(self.timed_from) + self.runner.overlap_release
        return min(self.runner.reaches(self.place), timer, self.runner.finishes)


@dataclass(slots=True)
class Stop:
    place: float
    waypoint: int
    arrival: float = NEVER
    ready: float = NEVER
    left: float = NEVER


@dataclass(slots=True)
class Gate:
    """A block signal, which stays at stop while the train ahead has the block."""

    place: float
    section: str
    claim: Claim
    left: float = NEVER
    lost: float = 0.0


class Runner:
    def __init__(self, tracks: Tracks, journey: Journey, course: Course, start: float, now: float) -> None:
        """Its head enters the first section that it will be given at `start`."""
        self.journey = journey
        self.overlap_release = tracks.plan.settings.overlap_release
        self.followers: list[Runner] = []
        self.goal = self.end = 0.0
        self.finishes = NEVER  # when it leaves the track, or becomes its next working
        self.stops: dict[int, Stop] = {}  # by waypoint
        self.gates: list[Gate] = []
        self.passes: dict[int, tuple[float, float]] = {}  # by waypoint: where arrival and departure count
        self.on_track: dict[int, str] = {}
        self._tracks = tracks
        self._course = course
        self._now = now
        self._length = journey.itinerary.train.length
        self._profile = SpeedProfile(journey.itinerary.train.performance)
        self._checks: list[Stop | Gate] = []
        self._runs: list[tuple[float, float, Trajectory]] = []  # each with when and where it begins
        self._start: tuple[float, float, float | None] = (start, 0.0, None)
        gone = (i for i, visit in enumerate(journey.visits) if visit.departure and visit.departure < start)
        self._next = max([journey.passed - 1, *gone]) + 1  # the first waypoint that is not behind it

    def lay(self, path: Path, ahead: dict[str, Claim]) -> dict[str, Claim]:
        """Adds track, on which others may be `ahead`, and gives its own claims to it."""
        plan, claims = self._tracks.plan, {}
        for name in path.sections:
            side = path.lines.get(plan.sections[name].owner, 0)  # station track is the same either way
            edge = self._tracks.graph.through(name, side, REVERSE if name in path.reverse else 1 - side)
            start, self.end = self.end, self.end + edge.length
            self._profile.add(edge, start)
            claims[name] = Claim(self, self.end + self._length)
            if (claim := ahead.get(name)) and claim.runner is not self:
                self._follow(Gate(start - STOPPING_GAP, name, claim))
            if edge.on_line:
                self._lay_block(edge, start)
            else:
                self._lay_station(edge, start, path)
        if path.sections:
            timed_from = self.end - plan.sections[path.sections[-1]].length
            claims |= dict.fromkeys(path.overlap, Claim(self, self.end, timed_from))
        self.goal = self.end + (_OUT_OF_SIGHT if self._leaves(path) else -STOPPING_GAP)
        return claims

    def set_off(self, head_ends: float) -> None:
        """For a train that is under way: its head cannot be beyond the section that it is described on."""
        self.drive(self._start[0])
        if (behind := self._now - self.reaches(head_ends)) > 0:
            place = head_ends - STOPPING_GAP
            self._checks = [check for check in self._checks if check.place >= place]
            self._runs, self._start = [], (self._now, place, 0.0 if behind > _HELD else None)
            self.drive(self._now)

    def drive(self, time: float, leaders: tuple["Runner", ...] = ()) -> None:
        """Plans its running afresh from that time on, and that of the trains behind it."""
        if self._runs:
            time = max(time, self._start[0])
            self._runs = [run for run in self._runs if run[0] <= time]
            self._checks = [check for check in self._checks if check.left > time]
            self._start = (time, *self._runs[-1][2].at(time))
        self._drive_on(*self._start)
        self.followers = [each for each in self.followers if each._is_behind(self, time)]
        for follower in self.followers:
            # Trains that a dispatcher has sent towards each other each wait for the other.
            if follower._runs and follower not in leaders:
                follower.drive(time, (*leaders, self))

    def reaches(self, place: float) -> float:
        for _, begins, run in reversed(self._runs):
            if begins <= place:
                return run.reaches(place)
        return self._runs[0][0] if self._runs else NEVER

    def needs_signal(self, warning: float) -> float:
        """When its driver is ready to start, or comes within `warning` of the end of his track."""
        checks = self._checks
        if checks and isinstance(checks[-1], Stop) and checks[-1].place >= self.goal:
            return checks[-1].ready
        return max([self.reaches(self.goal - warning), *(check.left for check in checks[-1:])])

    def is_checked_from(self) -> float:
        """When a signal at stop at the end of its track begins to cost it time."""
        return self.needs_signal(self.braking_distance)

    @property
    def braking_distance(self) -> float:
        """From the most that it may run at, where its track ends."""
        return self._profile.performance.braking_distance(self._profile.final_speed)

    def times(self, waypoint: int) -> tuple[float, float]:
        if stop := self.stops.get(waypoint):
            return stop.arrival, stop.left
        arrives, leaves = self.passes.get(waypoint, (NEVER, NEVER))
        return max(self.reaches(arrives), self._now), max(self.reaches(leaves), self._now)

    def _is_behind(self, leader: "Runner", time: float) -> bool:
        return any(gate.claim.runner is leader and gate.left > time for gate in self.gates)

    def _drive_on(self, time: float, place: float, speed: float | None) -> None:
        for check in self._checks:
            check.left = NEVER
        for check in self._checks:
            if isinstance(check, Stop):
                self._call(check, self._run(time, place, speed, check.place))
                if check.ready >= NEVER or check.place >= self.goal:
                    return
                time = check.left = max(check.ready, time)
                place, speed = check.place, 0.0
            elif (opens := check.claim.ends()) <= time:
                check.left = time
            else:
                run = self._run(time, place, speed, check.place)
                if opens >= NEVER:
                    return
                braking = run.phases[-1][0] if run.phases else 0.0
                check.lost = max(check.lost, opens - time - braking)
                time = check.left = opens
                place, speed = run.at(opens)
        self._run(time, place, speed, self.goal)
        if self.goal > self.end:
            self.finishes = self.reaches(self.end + self._length)

    def _run(self, time: float, place: float, speed: float | None, goal: float) -> Trajectory:
        if speed and goal > place:
            speed = min(speed, (2 * self._profile.performance.braking * (goal - place)) ** 0.5)
        run = self._profile.trajectory(time, place, speed if goal > place else 0.0, goal)
        self._runs.append((time, place, run))
        return run

    def _call(self, stop: Stop, run: Trajectory) -> None:
        point, visit = self.journey.itinerary.waypoints[stop.waypoint], self.journey.visits[stop.waypoint]
        time = self._runs[-1][0]
        if visit.arrival or point.arrival is None:
            stop.arrival = visit.arrival or time
            self._runs[-1] = (time, stop.place, Trajectory(stop.place))
        elif stop.arrival > time:
            stop.arrival = max(run.ends, time, self._now)
        if point.departure is None:
            self.finishes = stop.arrival + (DWELL if self.journey.forms else TURN_TIME)
        else:
            earliest = max(point.departure, visit.not_before, stop.arrival + dwell_at(point), self._now)
            stop.ready = visit.departure or earliest

    def _follow(self, gate: Gate) -> None:
        self.gates.append(gate)
        self._checks.append(gate)
        if self not in gate.claim.runner.followers:
            gate.claim.runner.followers.append(self)

    def _lay_block(self, edge: DirectedSection, start: float) -> None:
        points = self.journey.itinerary.waypoints
        if self._next in self.passes or self._next in self.stops:
            self._next += points[self._next].is_station
        for index in range(self._next, len(points)):
            if points[index].is_station:
                break
            for at, halt in edge.halts:
                if halt == points[index].place:
                    self._mark(index, start + at, start + at, start + at)

    def _lay_station(self, edge: DirectedSection, start: float, path: Path) -> None:
        journey, plan, name = self.journey, self._tracks.plan, edge.section
        station = next((n for n, index in enumerate(journey.stations) if index >= self._next), None)
        if station is None or journey.itinerary.waypoints[journey.stations[station]].place != edge.owner:
            return
        index = self._next = journey.stations[station]
        berths = self._course.passage(self._course.stations - station).berths.intersection(path.stands)
        is_berth = any(
            (plan.signals[each].before if each in plan.signals else each) == name for each in berths
        )
        if edge.platform or (is_berth and index not in self.on_track):
            self.on_track.setdefault(index, name)
        if is_berth and index not in self.stops:
            self._mark(index, start, self.end - STOPPING_GAP, self.end)
        elif index not in self.stops:
            self.passes.setdefault(index, (start, start))

    def _mark(self, waypoint: int, arrives: float, stands: float, leaves: float) -> None:
        if self.journey.itinerary.waypoints[waypoint].stops:
            self.stops[waypoint] = Stop(stands, waypoint)
            self._checks.append(self.stops[waypoint])
        else:
            self.passes[waypoint] = (arrives, leaves)

    def _leaves(self, path: Path) -> bool:
        owner = self._tracks.plan.sections[path.sections[-1]].owner if path.sections else None
        return owner in path.lines and self._tracks.far_stand(owner, path.lines[owner]) == AWAY
