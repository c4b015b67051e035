"""The service's hands on the simulated trains: it brings them on, hands them over and takes them off."""

from itertools import islice

from ctc.simulation.duty import Duty, Stop
from ctc.simulation.world import World
from ctc.timetable.moves import Move, Tracks
from ctc.traffic.course import Course, Position
from ctc.traffic.journey import Journey, dwell_at
from ctc.traffic.route_setting.consent import Send, automatic
from ctc.traffic.route_setting.setter import RouteSetter
from ctc.traffic.route_setting.waiting import Wait
from ctc.traffic.tracking import waypoint_at
from interlocking import Interlocking


def duty_of(journey: Journey, first: int = 0) -> Duty:
    """From that waypoint on."""
    train = journey.itinerary.train
    stops = tuple(
        Stop(
            point.place,
            point.departure and max(point.departure, visit.not_before),
            dwell_at(point),
            point.reverses,
        )
        for point, visit in islice(journey.calls(), first, None)
        if point.stops
    )
    return Duty(train.number, train.length, train.speed, stops)


class Crews:
    def __init__(
        self, tracks: Tracks, logic: Interlocking, world: World, setter: RouteSetter, send: Send
    ) -> None:
        self._tracks = tracks
        self._logic = logic
        self._world = world
        self._setter = setter
        self._send = send

    def bring_on(self, journey: Journey, move: Move, now: float) -> Wait | None:
        if journey.number in self._world.trains:
            return Wait("Its number is still in use.")
        duty = duty_of(journey)
        if move.line:
            head = self._tracks.blocks(*move.line)[0]
            came = self._logic.area.sections[head].is_clear and self._world.enter(duty, move.line[0], now)
        else:
            signal = self._tracks.plan.signals[move.end]
            head = signal.before
            came = self._world.place(duty, head, signal.beyond, now)
        if not came:
            return Wait(f"{head} is not free.", (head,))
        if not move.line:
            journey.visits[0].track = move.track
        self._start(journey, self._setter.places.courses[journey.key].start.after(move), head, now)
        return None

    def hand_over(self, old: Journey, new: Journey, course: Course, now: float) -> bool:
        """The stock of a train that has arrived becomes its next working, if that can leave from there."""
        stock = self._setter.places.courses[old.key]
        if old.front is None or not (moves := stock.moves(old.front)):
            return False
        signal = moves[0].routes[0].start
        turns = signal != old.front.stand
        self._world.reassign(old.number, duty_of(new), now, reverse=turns)
        new.visits[0].track, new.automatic = old.visits[-1].track, old.automatic
        self._setter.guard.rename(old.key, new.key)
        self._setter.let_go(old, now)
        self._setter.take_on(new, course, now)
        front = Position(course.stations, signal, old.front.holds[:: -1 if turns else 1])
        self._start(new, front, old.head or self._world.trains[new.number].head, now)
        return True

    def confirm_number(self, journey: Journey) -> None:
        """A driver who stands reports where, so that a number which the describer has lost is put right."""
        train, area = self._world.trains[journey.number], self._logic.area
        described = area.trains.get(journey.number)
        if described and (not train.standing or described.plan.name in train.sections):
            return
        if all(number.startswith("?") for number in area.sections[train.head].trains):
            self._describe(train.head, journey.number, check=True)

    def confirm_stops(self, journey: Journey, now: float) -> None:
        """A driver who has been sent round a station no longer looks out for his stop there."""
        train, front = self._world.trains[journey.number], journey.front
        if front is None or front.line is None or train.calling:
            return
        index = waypoint_at(journey, self._setter.places.courses[journey.key], front.togo)
        ahead, stops = journey.itinerary.waypoints[index:], train.duty.stops[train.next_stop :]
        if index is None or not stops or stops[0].place == ahead[0].place:
            return
        in_mind = sum(stop.place in self._tracks.network.stations for stop in stops)
        if in_mind > sum(point.stops and point.is_station for point in ahead):
            self._world.reassign(journey.number, duty_of(journey, index), now)

    def _start(self, journey: Journey, front: Position, head: str, now: float) -> None:
        self._setter.started(journey, front, head, now)
        self._describe(head, journey.number, check=False)

    def _describe(self, section: str, number: str, *, check: bool) -> None:
        # Staff on the spot do it, whoever works the station.
        command = automatic(f"describe {section} {number}", "script")
        if not (check and self._logic.check(command).obstacles):
            self._send(command)
