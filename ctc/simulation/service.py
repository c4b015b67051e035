"""The day's service: it brings the timetable's trains on, day after day, and runs route setting for them."""

from collections.abc import Callable, Hashable, Iterable, Mapping
from datetime import date, datetime, timedelta
from typing import Any, Final
from zoneinfo import ZoneInfo

import msgspec

from ctc.agenda import Agenda
from ctc.simulation.duty import Movement
from ctc.simulation.service_board import Board
from ctc.simulation.service_crews import Crews
from ctc.simulation.world import World
from ctc.traffic.consent import Send
from ctc.traffic.course import Course, Courses, NoWay
from ctc.traffic.journey import DWELL, TURN_TIME, Journey
from ctc.traffic.moves import Move, Tracks
from ctc.traffic.outlook.area import Area
from ctc.traffic.outlook.decisions import Decisions
from ctc.traffic.outlook.forecast import Call
from ctc.traffic.outlook.situation import Situation, survey
from ctc.traffic.roster import BOARDING, Roster, join_workings, workings
from ctc.traffic.route_setting import RouteSetter
from ctc.traffic.timetable import HOUR, Timetable, Train, day_start
from ctc.traffic.waiting import Wait
from interlocking import Interlocking
from interlocking.messages import Command
from interlocking.obstacles import Obstacle
from stations.errors import BadInput
from stations.network import Network

_DRAWN_AHEAD: Final = 6 * HOUR  # before its day begins, a day's trains are drawn from the timetable
_SHOWN_AHEAD: Final = HOUR / 2
_SHOWN_AFTER: Final = HOUR / 4
KEPT_AFTER: Final = 24 * HOUR
_ROLL_CALL: Final = 60  # s
_DAY: Final = timedelta(days=1)


class Service:
    def __init__(
        self,
        network: Network,
        timetable: Timetable | None,
        logic: Interlocking,
        world: World,
        command: Send,
        start: float,
    ) -> None:
        self.timetable = timetable
        self.journeys: dict[str, Journey] = {}
        self._network = network
        self._logic = logic
        self._world = world
        self._tracks = Tracks(network, logic.plan)
        self._courses = Courses(self._tracks)
        self._roster = Roster(network)
        self.route_setter = RouteSetter(self._tracks, logic, self.journeys, command, self._bring_on)
        self.decisions = Decisions(self.journeys, self.route_setter)
        self.area = Area(network, logic.plan)
        self._upsets = 0  # counts what a forecast could not have foreseen
        self.has_delays = False  # a train has been made late
        self._crews = Crews(self._tracks, logic, world, self.route_setter, command)
        self._board = Board(network, self.journeys, self.route_setter.changed)
        self._agenda = Agenda()  # a task's name, then a journey's key if it concerns one
        self._active = False  # until it is, scripts play `outside` themselves
        self._one_day = False
        if timetable:
            self._draw_days(start, mid_run=True)

    def run_only(self, timetable: Timetable, day: date) -> None:
        """Gives a railway with no timetable one service day's trains, and keeps their records."""
        self.timetable, self._one_day = timetable, True
        self._add(self._roster.on(self.timetable, day))

    def replace_timetable(self, timetable: Timetable, now: float) -> None:
        """Trains that have begun, or are being offered, keep their old plans, as do those that they form."""
        for journey in self._uncommitted():
            if journey.amended:
                journey.forms = journey.formed_by = None
                self._agenda.set(f"offer {journey.key}", journey.appears)
            else:
                self._forget(journey)
        self.timetable = timetable
        self._draw_days(now, mid_run=False)

    def refit(self, timetable: Timetable | None, is_outdated: Callable[[Journey], bool], now: float) -> None:
        """The network has changed. Trains that have not begun are planned anew, if their way has."""
        finished = [each for each in self.journeys.values() if each.state == "finished"]
        for journey in filter(is_outdated, [*self._uncommitted(), *finished]):
            self._uncouple(journey, now)
            if earlier := self.journeys.get(journey.formed_by or ""):
                earlier.forms = None
            self._forget(journey)
        self.timetable = timetable
        if timetable:
            self._draw_days(now, mid_run=False)

    def add_train(self, train: Train, now: float) -> None:
        """An extra train, with its times in seconds into today."""
        journeys = self._roster.journeys(train, self._date(now))
        if not journeys:
            raise BadInput(f"train {train.number} would not run in this area")
        for journey in journeys:
            if (other := self.journeys.get(journey.key)) and other.state != "finished":
                raise BadInput(f"there is already a train {train.number} today")
            try:
                self._courses.of([journey.itinerary])
            except NoWay as error:
                raise BadInput(f"train {train.number}: {error}") from None
        for journey in journeys:
            if other := self.journeys.get(journey.key):
                self._forget(other)
        self._add(journeys)

    def delay(self, number: str, seconds: float, now: float) -> None:
        """It comes in, or leaves its present or next stop, so much later than it would have."""
        self._postpone(self._journey(number), seconds, now)

    def _postpone(self, journey: Journey, seconds: float, now: float) -> None:
        number, until = journey.number, journey.postpone(seconds, now)
        if until is None:
            raise BadInput(f"train {number} has no stop left to be delayed at")
        self._upsets, self.has_delays = self._upsets + 1, True
        if journey.state == "running":
            self._world.hold(number, until, now)
        elif f"offer {journey.key}" in self._agenda.due:
            self._agenda.set(f"offer {journey.key}", journey.appears)
        self._changed(journey, now)

    def warnings(self, command: Command) -> list[Obstacle]:
        """For a dispatcher's route that would cause a deadlock. It changes nothing."""
        return self.route_setter.warnings(command)

    def situation(self, now: float) -> Situation:
        return survey(self._logic, self.journeys, self.route_setter, self.decisions, now)

    def circumstances(self) -> Hashable:
        """It changes with whatever makes a plan out of date, other than trains running as foreseen."""
        return self._upsets, self.decisions.rulings, frozenset(self.route_setter.outages.items())

    def show_forecast(self, runs: Mapping[str, list[Call]]) -> None:
        """For the trains' views alone: it changes nothing that they do."""
        self._board.show_forecast(runs)

    def trains(self) -> dict[str, dict[str, Any]]:
        return self._board.trains()

    def take_changed(self) -> dict[str, dict[str, Any] | None]:
        return self._board.take_changed()

    def next_due(self) -> float:
        own, setting = self._agenda.earliest, self.route_setter.next_due()
        return own if own < setting else setting

    def run_next(self, now: float) -> None:
        if self._agenda.earliest > now:
            self.route_setter.run_next(now)
            return
        task, _, key = self._agenda.pop().partition(" ")
        if task == "draw":
            self._draw_day(self._date(now + _DRAWN_AHEAD + 12 * HOUR))
        elif task == "roll":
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

    def heed(self, command: Command, now: float) -> None:
        """A command that somebody submitted has been accepted."""
        if self._active:
            self.route_setter.heed(command, now)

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

    def dump(self) -> dict[str, Any]:
        return {
            "timetable": msgspec.json.decode(msgspec.json.encode(self.timetable)),
            "journeys": msgspec.json.decode(msgspec.json.encode(list(self.journeys.values()))),
            "agenda": dict(self._agenda.due),
            "active": self._active,
            "one_day": self._one_day,
            "shown": self._board.dump(),
            "route_setting": self.route_setter.dump(),
            "decisions": self.decisions.dump(),
        }

    def restore(self, saved: dict[str, Any]) -> None:
        self.timetable = saved["timetable"] and msgspec.convert(saved["timetable"], Timetable)
        self.journeys.clear()
        self.journeys.update((each.key, each) for each in msgspec.convert(saved["journeys"], list[Journey]))
        self._agenda = Agenda(saved["agenda"])
        self._active, self._one_day = saved["active"], saved["one_day"]
        self._board.restore(saved["shown"])
        self.decisions.restore(saved["decisions"])
        setting = saved["route_setting"]
        self.route_setter.restore(
            setting, {key: self._course(self.journeys[key]) for key in setting["courses"]}
        )

    def _date(self, time: float) -> date:
        return datetime.fromtimestamp(time, ZoneInfo(self._network.timezone)).date()

    def _draw_days(self, now: float, *, mid_run: bool) -> None:
        last = self._date(now + _DRAWN_AHEAD)
        self._add(self._roster.still_to_come(self.timetable, last, now, mid_run=mid_run))
        self._plan_drawing(last + _DAY)

    def _draw_day(self, day: date) -> None:
        self._add(self._roster.on(self.timetable, day))
        self._plan_drawing(day + _DAY)

    def _plan_drawing(self, day: date) -> None:
        if not self._one_day:
            self._agenda.set("draw", day_start(day, self._network.timezone) - _DRAWN_AHEAD)

    def _add(self, journeys: Iterable[Journey]) -> None:
        self._active = True
        self._upsets += 1
        new = [journey for journey in journeys if journey.key not in self.journeys]
        waiting = self._uncommitted()
        join_workings([*waiting, *new])
        for journey in waiting:
            if journey.formed_by:
                self._agenda.cancel(f"offer {journey.key}")
        for journey in new:
            self.journeys[journey.key] = journey
            self._announce(journey)
            if not journey.formed_by:
                self._agenda.set(f"offer {journey.key}", journey.appears)

    def _announce(self, journey: Journey) -> None:
        self._agenda.set(f"announce {journey.key}", journey.appears - _SHOWN_AHEAD)

    def _uncommitted(self) -> list[Journey]:
        """Those that route setting has not taken on, by themselves or as a later working."""
        taken = set()
        for key in self.route_setter.places.courses:
            following: str | None = key
            while following:
                taken.add(following)
                following = self.journeys[following].forms
        return [each for key, each in self.journeys.items() if each.state == "due" and key not in taken]

    def _journey(self, number: str) -> Journey:
        """The train of that number that is running, or else the next one."""
        due = (each for each in self.journeys.values() if each.number == number and each.state == "due")
        journey = self.route_setter.running.get(number) or min(
            due, key=lambda each: each.appears, default=None
        )
        if journey is None:
            raise BadInput(f"no train {number} is running or due")
        return journey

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
        self.route_setter.rouse(journey.key, now)
