"""A journey from first to last: it is offered, brought on, runs, forms its next working, and is forgotten."""

from typing import Final

from ctc.common.agenda import Agenda
from ctc.simulation.duty import Movement
from ctc.simulation.service.board import Board
from ctc.simulation.service.crews import Crews
from ctc.simulation.world import World
from ctc.timetable.model import HOUR
from ctc.timetable.moves import Move, Tracks
from ctc.traffic.course import Course, Courses, NoWay
from ctc.traffic.journey import DWELL, TURN_TIME, Journey
from ctc.traffic.roster import BOARDING, workings
from ctc.traffic.route_setting.consent import Send
from ctc.traffic.route_setting.setter import RouteSetter
from ctc.traffic.route_setting.waiting import Wait
from interlocking import Interlocking
from stations.network import Network

_SHOWN_AFTER: Final = HOUR / 4
KEPT_AFTER: Final = 24 * HOUR
_ROLL_CALL: Final = 60  # s


class Workings:
    def __init__(self, network: Network, logic: Interlocking, world: World, command: Send) -> None:
        self.journeys: dict[str, Journey] = {}
        tracks = Tracks(network, logic.plan)
        self._world = world
        self._courses = Courses(tracks)
        self.route_setter = RouteSetter(tracks, logic, self.journeys, command, self._bring_on)
        self._crews = Crews(tracks, logic, world, self.route_setter, command)
        self._board = Board(network, self.journeys, self.route_setter.changed)
        self._agenda = Agenda()  # a task's name, then a journey's key if it concerns one
        self._one_day = False  # no further day is drawn, and no journey forgotten

    def moved(self, movement: Movement) -> None:
        journey, now = self.route_setter.running.get(movement.number), movement.time
        if journey is None:
            return
        if movement.kind == "left":
            journey.arrived = movement.place in journey.itinerary.waypoints[-1].lines
            self._finish(journey, now, None if journey.arrived else f"It left by {movement.place}.")
        elif movement.kind == "vanished":
            self._finish(journey, now, "It has been taken off the track.")
        elif (index := journey.next_stop(movement.place)) is not None:
            point = journey.itinerary.waypoints[index]
            if movement.kind == "departed":
                journey.record(index, "departure", now)
            elif point.arrival is not None:
                journey.record(index, "arrival", now)
                if point.departure is None:
                    journey.arrived = True
                    self._agenda.set(f"end {journey.key}", now + (DWELL if journey.forms else TURN_TIME))
            self._changed(journey, now)

    def _do(self, task: str, key: str, now: float) -> None:
        if task == "roll":
            self._call_the_roll(now)
        elif task == "announce":
            self._board.show(self.journeys[key])
        elif task == "offer":
            self._offer(self.journeys[key], now)
        elif task == "end":
            self._end(self.journeys[key], now)
        elif task == "hide":
            self._board.hide(self.journeys[key])
        else:
            self._forget(self.journeys[key])

    def _course(self, journey: Journey) -> Course:
        on_track = journey.state == "running" or journey.formed_by is not None
        return self._courses.of(workings(journey, self.journeys), on_track=on_track)

    def _offer(self, journey: Journey, now: float) -> None:
        if "roll" not in self._agenda.due:
            self._agenda.set("roll", now + _ROLL_CALL)
        try:
            self.route_setter.take_on(journey, self._course(journey), now)
        except NoWay as error:
            if journey.forms:
                self._uncouple(journey, now)
                self._offer(journey, now)
            else:
                self._finish(journey, now, str(error))

    def _bring_on(self, journey: Journey, move: Move, now: float) -> Wait | None:
        if (wait := self._crews.bring_on(journey, move, now)) is None:
            self._board.show(journey)
        return wait

    def _end(self, journey: Journey, now: float) -> None:
        """A train that has ended in the area goes on as its next working, or leaves the track."""
        if journey.forms:
            following = self.journeys[journey.forms]
            if following.number != journey.number and following.number in self._world.trains:
                self._agenda.set(f"end {journey.key}", now + _ROLL_CALL)
                return
            first = following.visits[0]
            first.not_before = max(first.not_before, now + TURN_TIME - DWELL)
            if self._crews.hand_over(journey, following, self._course(following), now):
                journey.forms = None
                self._finish(journey, now)
                self._board.show(following)
                return
        self._world.remove(journey.number, now)
        self._finish(journey, now)

    def _uncouple(self, journey: Journey, now: float) -> None:
        """Other stock must work the train that this one was to form."""
        if journey.forms:
            following = self.journeys[journey.forms]
            journey.forms = following.formed_by = None
            self._agenda.set(f"offer {following.key}", max(now, following.itinerary.begins - BOARDING))

    def _finish(self, journey: Journey, now: float, trouble: str | None = None) -> None:
        self._uncouple(journey, now)
        self.route_setter.let_go(journey, now)
        journey.state, journey.waiting_for = "finished", trouble
        journey.front = journey.head = journey.asked = None
        self._changed(journey, now)
        self._agenda.cancel(f"end {journey.key}")
        self._agenda.set(f"hide {journey.key}", now + _SHOWN_AFTER)
        if not self._one_day:
            self._agenda.set(f"forget {journey.key}", now + KEPT_AFTER)

    def _forget(self, journey: Journey) -> None:
        self._board.hide(journey)
        for task in ("announce", "offer", "hide", "forget"):
            self._agenda.cancel(f"{task} {journey.key}")
        del self.journeys[journey.key]

    def _call_the_roll(self, now: float) -> None:
        """Keeps the delay of standing trains current, and their numbers in place."""
        for key in sorted(self.route_setter.places.courses):
            journey = self.journeys[key]
            if (overdue := journey.overdue(now)) > journey.delay + _ROLL_CALL / 2:
                journey.delay = overdue
                self.route_setter.changed.add(key)
            if journey.state == "running":
                self._crews.confirm_number(journey)
                self._crews.confirm_stops(journey, now)
        if self.route_setter.places.courses:
            self._agenda.set("roll", now + _ROLL_CALL)

    def _changed(self, journey: Journey, now: float) -> None:
        self.route_setter.changed.add(journey.key)
        self.route_setter.wake(journey.key, now)
