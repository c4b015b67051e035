"""Where a train is, and how far the routes that are set will take it, whoever set them.

It goes by the train describer and the interlocking's state alone.
"""

from collections.abc import Sequence
from functools import lru_cache
from typing import Final

from msgspec import Struct
from msgspec.structs import replace

from ctc.timetable.moves import AWAY, Move, Tracks
from ctc.traffic.course import LOST, Course, Position
from ctc.traffic.journey import Journey
from interlocking import Interlocking
from interlocking.plan import OUTSIDE, RoutePlan

_REMEMBERED: Final = 4096  # places where trains will stand; each is asked for at every look on the way there


class Reach(Struct):
    position: Position
    routes: list[RoutePlan] = []  # set, and not yet entered
    sections: list[str] = []  # from its head to `position`
    signal: str | None = None  # where its next route must start
    behind: str | None = None  # the number of a train between it and that signal

    def landmarks(self) -> list[str]:
        """It stays as it is until one of these changes: the section under the head, and the signals."""
        names = self.sections[:1]
        for route in self.routes:
            names.append(route.start)
        if self.signal:
            names.append(self.signal)
        return names

    def signals(self) -> list[str]:
        """Those that it will come to, as far as the first with no route."""
        return [route.start for route in self.routes] + ([self.signal] if self.signal else [])


def waypoint_at(journey: Journey, course: Course, togo: int) -> int | None:
    """The index of that station among the journey's waypoints, if it belongs to this working."""
    station = course.stations - togo
    return journey.stations[station] if togo > 0 and 0 <= station < len(journey.stations) else None


def ends_working(journey: Journey, course: Course, position: Position) -> bool:
    """The train is where this working ends. The next one will ask for its own routes."""
    return (
        course.stations - position.togo == len(journey.stations) - 1
        and position.togo > 0
        and not journey.itinerary.leaves_by
        and position.stand in course.passage(position.togo).berths
    )


class Tracker:
    def __init__(self, tracks: Tracks, logic: Interlocking) -> None:
        self._tracks = tracks
        self._logic = logic
        self._fouled = lru_cache(_REMEMBERED)(tracks.fouled)
        self._run_along = lru_cache(_REMEMBERED)(tracks.onto)

    def follow(self, journey: Journey, course: Course, now: float) -> bool:
        """Takes note of where its number has stepped to, and says whether a time or track was recorded."""
        section, front = self._logic.area.trains.get(journey.number), journey.front
        if section is None or front is None or (section.name == journey.head and front.stand != LOST):
            return False
        head = section.name
        if head != journey.head:
            journey.head, journey.since = head, now
        path_of = section.path_of if section.routes else None
        route = path_of.plan if path_of and path_of.plan.kind == "train" else None
        if line := self._logic.area.lines.get(section.owner):
            if line.direction is not None and front.line != (line.name, line.direction):
                journey.front = self._onto(course, front, (line.name, line.direction), ())
        elif head in self._before(front):
            pass
        elif route is None:
            berth = None if path_of else self._berth_on(course, front.togo, head)
            journey.front = berth or Position(front.togo, LOST, (head,))
        elif front.line != route.line if route.line else front.stand != route.end:
            togo = course.togo_at(section.plan.owner, front.togo)
            journey.front = self.after(course, replace(front, togo=togo), route)
        return self._record(journey, course, front, route, now)

    def reach(self, journey: Journey, course: Course) -> Reach:
        front, head = journey.front, journey.head
        if front is None or head is None:
            return Reach(course.start)
        area = self._logic.area
        position, sections = front, [head]
        routes: list[RoutePlan] = []
        if (route := area.sections[head].path_of) and head in route.plan.sections:
            sections = [*route.plan.sections[route.plan.sections.index(head) :]]
        while True:
            behind = None
            if position.line:
                ahead = self._tracks.along(*position.line)
                ahead = ahead[ahead.index(head) + 1 :] if head in ahead and not routes else ahead
                sections += ahead
                behind = self._first_other(journey, ahead)
            if ends_working(journey, course, position):
                return Reach(position, routes, sections, None, behind)
            moves = course.moves(position)
            signal = area.signals.get(moves[0].routes[0].start if moves else position.stand)
            route = signal.route if signal and not behind else None
            if not route or not route.awaits_train or route.plan in routes or route.plan.kind != "train":
                return Reach(position, routes, sections, signal.name if signal else None, behind)
            routes.append(route.plan)
            sections += route.plan.sections
            position = self.after(course, position, route.plan)

    def shorten(self, journey: Journey, reach: Reach) -> bool:
        """Cuts a reach back to where the head is now. False if more has changed than that."""
        signals, head = self._logic.area.signals, journey.head
        for plan in reach.routes:
            signal = signals[plan.start]
            if not (signal.shows_proceed and (route := signal.route) and route.plan is plan):
                return False
        if head not in reach.sections or (reach.signal and signals[reach.signal].started):
            return False
        del reach.sections[: reach.sections.index(head)]
        return self._first_other(journey, reach.sections) is None

    def is_set(self, move: Move) -> bool:
        """Its first route is set already, and waits for a train."""
        route = self._logic.area.signals[move.routes[0].start].route
        return route is not None and route.plan is move.routes[0] and route.awaits_train

    def after(self, course: Course, position: Position, route: RoutePlan) -> Position:
        came_by = (self._tracks.plan.signals[route.start].before,) if position.line else position.holds[::-1]
        path = came_by + route.sections
        if route.line:
            return self._onto(course, position, route.line, path)
        return Position(position.togo, route.end, self._fouled((route,), path, course.train_length))

    def _first_other(self, journey: Journey, sections: Sequence[str]) -> str | None:
        track = self._logic.area.sections
        for name in sections:
            for number in track[name].trains:
                if number != journey.number:
                    return number
        return None

    def _onto(
        self, course: Course, position: Position, line: tuple[str, int], path: tuple[str, ...]
    ) -> Position:
        move = self._run_along(*line, course.train_length, path)
        station = self._tracks.plan.lines[line[0]].ends[1 - line[1]].station
        togo = 0 if station == OUTSIDE else course.togo_at(station, position.togo - 1)
        return Position(togo, move.end, move.holds, line)

    def _berth_on(self, course: Course, togo: int, track: str) -> Position | None:
        """Where a train that was shunted onto this track, or described there, can go on from."""
        togo = course.togo_at(self._tracks.plan.sections[track].owner, togo)
        for stand in sorted(course.passage(togo).berths) if togo > 0 else ():
            position = Position(togo, stand, (track,))
            if track in self._before(position) and (course.moves(position) or course.ends_at(position)):
                return position
        return None

    def _before(self, front: Position) -> tuple[str, ...]:
        """The station sections on which a train can be with no route, and still face this stand."""
        return () if front.stand in (AWAY, LOST) else self._tracks.up_to(front.stand)

    def _record(
        self, journey: Journey, course: Course, was: Position, route: RoutePlan | None, now: float
    ) -> bool:
        """Drivers report their stops; the times at which a train passes a station are the describer's."""
        index, front = waypoint_at(journey, course, was.togo), journey.front
        if index is None or front is None:
            return False
        point, visit = journey.itinerary.waypoints[index], journey.visits[index]
        if point.stops and front is was:
            return False
        before = (visit.track, visit.arrival, visit.departure)
        if route and front != was and visit.arrival is None:
            track = self._tracks.platform(route.sections)
            visit.track = track or (visit.track if route.line else route.sections[-1])
        left = front.line is not None and front != was
        if not point.stops and visit.arrival is None and (left or journey.head == visit.track):
            journey.record(index, "arrival", now)
        if left and visit.departure is None and not point.stops:
            journey.record(index, "departure", now)
        return before != (visit.track, visit.arrival, visit.departure)
