"""Choosing a train's next move, and making it."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from functools import lru_cache, reduce
from typing import Final, Protocol

from msgspec import Struct
from msgspec.structs import replace

from ctc.traffic.course import Position
from ctc.traffic.journey import Journey
from ctc.traffic.moves import Move, RouteTable
from ctc.traffic.outages import Outages
from ctc.traffic.regulation import ENTERING, Precedence
from ctc.traffic.route_setting.deadlock_guard import DeadlockGuard
from ctc.traffic.route_setting.waiting import OUTAGES, Asking, Wait
from ctc.traffic.tracking import waypoint_at
from interlocking.phrases import Phrase, as_phrase, tr

_SHORT_STOP: Final = 90  # s; after a longer one the overlap has been freed anyway


class RouteCommands(Protocol):
    """What makes the moves: on the railway, or in a forecast of it."""

    def hindrance(self, journey: Journey, move: Move, now: float) -> Wait | None: ...

    def make(self, journey: Journey, move: Move, now: float) -> Wait | None: ...


class Chooser(Struct):
    table: RouteTable
    journeys: Mapping[str, Journey]
    outages: Outages
    guard: DeadlockGuard
    precedence: Precedence
    commands: RouteCommands
    is_set: Callable[[Move], bool] = lambda move: False

    def move_on(self, journey: Journey, position: Position, now: float) -> Wait | None:
        """Makes the best move that can be made, or says what the best one waits for."""
        waits: list[Wait] = []
        asking: Asking | None = None
        for lenient in (False, True):
            if lenient and not self._is_cornered(journey, position, waits):
                break
            for moves in self._choices(journey, position, lenient):
                if (wait := self._try(journey, position, moves, lenient, now)) is None:
                    return None
                waits.append(wait)
                if (line := moves[0].line) and not (asking and asking.ready):
                    asking = Asking(*line, wait.passing)
        sentence = waits[0].sentence
        if self.outages.causes:
            every_move = self.guard.places.courses[journey.key].moves(position)
            cause = next((cause for move in every_move for cause in self.outages.on(move)), "")
            if cause and str(cause) not in str(sentence):
                sentence = tr("{why} {cause}.", as_phrase(sentence), cause)
        elements, trains = [OUTAGES], list[str]()
        for wait in waits:
            elements += wait.elements
            trains += wait.trains
        return Wait(sentence, tuple(elements), tuple(trains), asking=asking)

    def _is_cornered(self, journey: Journey, position: Position, waits: list[Wait]) -> bool:
        """Waiting will not bring it a track that suits it, so a lesser one must do."""
        trains = [journey.key, *(train for wait in waits for train in wait.trains)]
        if journey.key not in self.guard.places.of or len(trains) == 1:
            return False
        courses = self.guard.places.courses  # a plan may have it wait for a train that has none yet
        if not any(courses[train].has_lesser_tracks for train in trains if train in courses):
            return False
        return self.guard.weigh(journey.key, position, lenient=False).way_out is None

    def _choices(self, journey: Journey, position: Position, lenient: bool) -> Iterator[tuple[Move, ...]]:
        course = self.guard.places.courses[journey.key]
        moves = self.guard.options(course, position, lenient=lenient)
        index, every_move = waypoint_at(journey, course, position.togo), course.moves(position)
        if index is None or (len(every_move) == 1 and moves[0].line):
            yield from zip(moves)
            return
        plan, point = self.precedence.state.plan, journey.itinerary.waypoints[index]
        wanted = plan.tracks.get(journey.key, {}).get(index, point.track)

        def departure_from_plan(move: Move) -> tuple[bool, ...]:
            if move.line:
                return True, False
            # A dispatcher who has set the way out from a track means the train to use that one.
            prepared = any(map(self.is_set, course.moves(position.after(move))))
            return not prepared, wanted != move.track and wanted not in move.holds

        # The planned track counts even if it has no platform: whoever planned it knew that.
        planned = (
            [move for move in every_move if move.track == wanted and move not in moves] if wanted else ()
        )
        stays = (point.departure or 0) - (point.arrival or 0)
        goes_on = point.departure is not None and stays <= _SHORT_STOP and not point.reverses
        choice = [*moves, *planned]
        for move in sorted(choice, key=departure_from_plan) if len(choice) > 1 else choice:
            if goes_on and index not in plan.holds.get(journey.key, ()) and move.routes and not move.line:
                onward = self.guard.options(course, position.after(move), lenient=lenient)
                if onward and all(_swings_overlap(move, way_out) for way_out in onward):
                    yield move, onward[0]
            yield (move,)

    def _try(
        self, journey: Journey, position: Position, moves: tuple[Move, ...], lenient: bool, now: float
    ) -> Wait | None:
        last = moves[-1]
        move = last if len(moves) == 1 else self.table.move(moves[0].routes + last.routes, 0)
        if causes := self.outages.on(move):
            return Wait(causes[0] + ".")
        if wait := self._traffic(journey, position, move, now):
            return wait
        if wait := self.commands.hindrance(journey, move, now):
            return replace(wait, passing=True)
        finding = self.guard.weigh(journey.key, reduce(Position.after, moves, position), lenient=lenient)
        if finding.way_out is None:
            others = self._named(finding.in_the_way)
            return Wait(
                tr("Going on now could deadlock with {others}.", others), (), tuple(finding.in_the_way)
            )
        if wait := self.commands.make(journey, move, now):
            return wait
        self.guard.adopt(finding.way_out)
        return None

    def _traffic(self, journey: Journey, position: Position, move: Move, now: float) -> Wait | None:
        others = self.guard.places.in_the_way(journey.key, move)
        if others:
            place = move.line[0] if move.line else move.track
            passing = all(self.guard.places.of[other].line for other in others)
            sentence = tr("{place} is taken by {others}.", place, self._named(others[:1]))
            return Wait(sentence, (), tuple(others), passing)
        if not move.line:
            return None
        index = waypoint_at(journey, self.guard.places.courses[journey.key], position.togo)
        return self.precedence.wait(journey, ENTERING if index is None else index, move.line, now)

    def _named(self, trains: Sequence[str]) -> Phrase:
        return name_trains([self.journeys[train].number for train in trains])


def name_trains(numbers: Sequence[str]) -> Phrase:
    if len(numbers) < 2:
        return tr("train {train}", numbers[0]) if numbers else tr("other trains")
    last = numbers[-1] if len(numbers) <= 4 else tr("{number} more", len(numbers) - 3)
    return tr("trains {numbers} and {last}", ", ".join(numbers[: min(3, len(numbers) - 1)]), last)


@lru_cache(1024)
def _swings_overlap(way_in: Move, way_out: Move) -> bool:
    """Rule R4: set by itself, the way in would lock its overlap against the way out."""
    overlap = way_in.routes[-1].protections[0].points
    return any(overlap.get(point, lie) != lie for point, lie in way_out.routes[0].points.items())
