"""A journey from first to last: it is called, runs, forms its next working, and is forgotten."""

from collections import deque
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from typing import Final

from msgspec import Struct, field
from msgspec.structs import replace

from ctc.common.agenda import Agenda
from ctc.control.duties import duty_of, whole_duty
from ctc.control.field import CallTrain, CrewOrder, FormTrain, ReviseStops, StableTrain
from ctc.control.train_list import TrainList
from ctc.timetable.model import HOUR, Timetable
from ctc.traffic.advice.decisions import Decisions, DecisionsState
from ctc.traffic.course import Course, Courses, NoWay, Position
from ctc.traffic.forecast.network import TrafficNetwork
from ctc.traffic.identification import FURTHEST, proposals
from ctc.traffic.journey import DWELL, TURN_TIME, Journey, Missed
from ctc.traffic.moves import AWAY, Move, RouteTable
from ctc.traffic.roster import BOARDING, Roster, workings
from ctc.traffic.route_setting.consent import Send, automatic
from ctc.traffic.route_setting.reasons import WaitingReasons
from ctc.traffic.route_setting.setter import NOT_APPEARED, RouteSetter, RouteSettingState
from ctc.traffic.route_setting.waiting import Wait
from ctc.traffic.tracking import waypoint_at
from interlocking import Interlocking
from interlocking.phrases import N_, Phrase, as_phrase, tr
from stations.network import Network

KEPT_AFTER: Final = 24 * HOUR
_SHOWN_AFTER: Final = HOUR / 4
_BEFORE_AND_AFTER: Final = ("announce", "offer", "miss", "hide", "forget")  # tasks while it is not running
_REVIEW_INTERVAL: Final = 60  # s
_UNREAD: Final = 100_000  # missed trains kept for a train log; `ctc simulate` has none
_UNSEEN_FOR: Final = HOUR  # then a train with no number, or one on its way out of the area, is taken as gone


class ServiceState(Struct):
    """What a snapshot stores of the day's train service."""

    timetable: Timetable | None = None
    journeys: dict[str, Journey] = {}  # by key
    agenda: dict[str, float] = {}  # a task's name, then a journey's key if it concerns one
    listed: dict[str, list[str]] = {}  # the keys in the train list, by number
    unbound: set[str] = set()  # numbers that were described when no such train was due
    active: bool = False  # until it is, scripts play `outside` themselves
    one_day: bool = False  # no further day is drawn, and no journey forgotten
    set_aside: dict[str, Journey] = {}  # amended, but with no way in this version of the network
    suspended_until: float = 0.0  # no train begins before then
    route_setting: RouteSettingState = field(default_factory=RouteSettingState)
    decisions: DecisionsState = field(default_factory=DecisionsState)


class Workings:
    def __init__(
        self,
        network: Network,
        state: ServiceState,
        logic: Interlocking,
        send: Send,
        order: Callable[[CrewOrder], None],
        now: float,
    ) -> None:
        """`send` gives the interlocking a command, and `order` gives the field an order for a crew."""
        self._state, self.journeys = state, state.journeys
        self._network, self._logic, self._send, self._order = network, logic, send, order
        self._table = RouteTable(network, logic.plan)
        self._courses = Courses(self._table)
        self.route_setter = RouteSetter(self._table, logic, self.journeys, send, self, state.route_setting)
        self.route_setter.resume(self._course, now)
        self.reasons = WaitingReasons(logic, self.route_setter)
        self._train_list = TrainList(
            network, self.journeys, state.listed, self.route_setter.changed, self.reasons.of
        )
        self._agenda = Agenda(state.agenda)
        self.roster = Roster(network)
        self.decisions = Decisions(self.journeys, self.route_setter, state.decisions, self.revise_stops)
        self.area = TrafficNetwork(network, logic.plan)
        self._upsets = 0  # counts what a forecast could not have foreseen
        self._notices: list[Phrase] = []  # what has become of things that somebody had decided
        self._missed: deque[Missed] = deque(maxlen=_UNREAD)
        self.has_delays = False  # a train has been made late
        self._proposed = {key: each.proposed_at for key, each in self.journeys.items() if each.proposed_at}

    def call(self, journey: Journey, move: Move, now: float) -> Wait | None:
        if move.line:
            blocks = self._table.blocks(*move.line)
            unsignalled = blocks[:1] if len(blocks) > 1 else self._table.along(*move.line)
            if taken := tuple(name for name in unsignalled if not self._logic.area.sections[name].is_clear):
                return Wait(tr("{section} is not free.", taken[0]), taken)
        section, facing = self.way_in(move)
        course = self.route_setter.places.courses[journey.key]
        self._order(CallTrain(whole_duty(journey, course, self.journeys), section, facing, journey.key))
        if journey.state == "running":
            return None
        if not journey.absent:
            journey.absent = True
            self.on_outages(now)
        return Wait(NOT_APPEARED, (section,))

    def on_detected(self, journey: Journey, now: float) -> None:
        self._agenda.set(f"check {journey.key}", now)

    def on_routed(self, journey: Journey) -> None:
        self._notices += self.decisions.not_followed(journey)

    def on_outages(self, now: float) -> None:
        self._agenda.set("propose", now)

    def _do(self, task: str, key: str, now: float) -> None:
        if task == "roll":
            self._review(now)
        elif task == "propose":
            self._propose(now)
        elif task == "announce":
            self._train_list.show(self.journeys[key])
            self._propose(now)
        elif task == "offer":
            self._offer(self.journeys[key], now)
        elif task == "check":
            self._check(self.journeys[key], now)
        elif task == "end":
            self._end(self.journeys[key], now)
        elif task == "miss":
            journey = self.journeys[key]
            self._missed.append(Missed(journey, journey.itinerary.waypoints, journey.waiting_for or ""))
        elif task == "hide":
            self._train_list.hide(self.journeys[key])
        else:
            self._forget(self.journeys[key])

    @contextmanager
    def _replanning(self, now: float) -> Iterator[None]:
        """Whatever changes a journey's waypoints goes inside this, since decisions name them by index."""
        with self.decisions.following_trains(self._course, now) as withdrawn:
            yield
        self._notices += withdrawn

    def revise_stops(self, journey: Journey) -> None:
        stop, course = journey.next_stop(), self.route_setter.places.courses[journey.key]
        duty = duty_of(journey, course, len(journey.visits) if stop is None else stop)
        self._order(ReviseStops(journey.number, duty.stops, duty.run_out))

    def _course(self, journey: Journey, *, on_track: bool = False) -> Course:
        on_track = on_track or journey.state == "running" or journey.formed_by is not None
        return self._courses.of(workings(journey, self.journeys), on_track=on_track)

    def _take_on(self, journey: Journey, now: float, *, on_track: bool = False) -> Course:
        """Gives it to route setting, without its later workings if they have no way. Raises NoWay."""
        if "roll" not in self._agenda.due:
            self._agenda.set("roll", now + _REVIEW_INTERVAL)
        try:
            course = self._course(journey, on_track=on_track)
        except NoWay:
            if not journey.forms:
                raise
            self._uncouple(journey, now)
            course = self._course(journey, on_track=on_track)
        entries = [move.line[0] for move in course.moves(course.start) if move.line]
        if journey.state == "due" and entries and not on_track:
            journey.itinerary = journey.itinerary.entering_by(entries[0])
        self.route_setter.take_on(journey, course, now)
        return course

    def _offer(self, journey: Journey, now: float) -> None:
        try:
            self._take_on(journey, now)
        except NoWay as error:
            self._finish(journey, now, as_phrase(error))

    def way_in(self, move: Move) -> tuple[str, str | None]:
        """Where the head of a train appears that begins by this move, and on a track the section ahead."""
        if move.line:
            return self._table.blocks(*move.line)[0], None
        signal = self._table.plan.signals[move.end]
        return signal.before, signal.beyond

    def _enter(self, call: CallTrain, now: float) -> None:
        journey, course = self.journeys[call.run], self.route_setter.places.courses[call.run]
        openings = course.moves(course.start)
        move = next(each for each in openings if self.way_in(each) == (call.section, call.facing))
        if not move.line:
            journey.take_track(0, move.track, move.tracks)
        self._start(journey, course.start.after(move), call.section, now)

    def _start(self, journey: Journey, front: Position, head: str, now: float) -> None:
        self.route_setter.started(journey, front, head, now)
        self._train_list.show(journey)
        if journey.number not in self._logic.area.sections[head].trains:
            # Staff on the spot do it, whoever works the station.
            self._send(automatic(f"describe {head} {journey.number}", "script"))

    def _check(self, journey: Journey, now: float) -> None:
        """Sees whether a running train has left the describer, or has come to the end of its work."""
        last, visit = journey.itinerary.waypoints[-1], journey.visits[-1]
        if journey.head and journey.number not in self._logic.area.trains:
            self._on_number_gone(journey, journey.head, now)
            return
        if journey.head and (halt := journey.hands_over_at()) and journey.visits[halt].may_return:
            self._form_at_halt(journey, halt, now)
            return
        # A report alone ends no train that is described somewhere else.
        is_there = journey.head is None or self._network.sections[journey.head].owner == last.place
        if is_there and last.departure is None and visit.arrival and not journey.arrived:
            journey.arrived = True
            ends = visit.arrival + (DWELL if journey.forms else TURN_TIME)
            self._agenda.set(f"end {journey.key}", max(now, ends))

    def _on_number_gone(self, journey: Journey, head: str, now: float) -> None:
        is_renamed = bool(self._logic.area.sections[head].trains)
        if is_renamed and journey.timed_by_detection and not journey.was_seen:
            self.route_setter.tracker.recorded += journey.withdraw_times()
            self.put_back(journey, now)
        elif journey.arrived:
            self._finish(journey, now)
        elif self._is_leaving(journey) and None in self._network.sections[head].neighbours:
            self._leave(journey, now)
        else:
            journey.since = now
            self.route_setter.lose(journey, now)
            self._propose(now)
            self._check(journey, now)

    def _is_leaving(self, journey: Journey) -> bool:
        return bool(journey.head and journey.front and journey.front.stand == AWAY)

    def _leave(self, journey: Journey, now: float) -> None:
        line = journey.front.line[0] if journey.front and journey.front.line else None
        if journey.timed_by_detection:
            self.route_setter.tracker.leave_block(journey, self.route_setter.places.courses[journey.key], now)
        journey.arrived = line in journey.itinerary.waypoints[-1].lines
        self._finish(journey, now, None if journey.arrived else tr("It left by {line}.", line))

    def put_back(self, journey: Journey, now: float) -> None:
        """It was described by mistake, and is still to come."""
        self.route_setter.let_go(journey, now)
        journey.state, journey.timed_by_detection, journey.passed = "due", False, 0
        journey.front = journey.head = journey.asked = journey.waiting_for = None
        for visit in journey.visits:
            visit.track = None
        self._cancel_tasks(journey, ("check", "end"))
        self._agenda.set(f"offer {journey.key}", max(now, journey.appears))
        self._changed(journey, now)

    def _end(self, journey: Journey, now: float) -> None:
        """A train that has ended in the area goes on as its next working, or is stabled."""
        if journey.forms:
            following = self.journeys[journey.forms]
            if following.number != journey.number and following.number in self.route_setter.running:
                self._agenda.set(f"end {journey.key}", now + _REVIEW_INTERVAL)
                return
            first = following.visits[0]
            first.not_before = max(first.not_before, now + TURN_TIME - DWELL)
            if self._form(journey, following, now):
                return
        self._order(StableTrain(journey.number))
        self._finish(journey, now)

    def _form(self, old: Journey, new: Journey, now: float) -> bool:
        """The stock of a train that has arrived becomes its next working, if that can leave from there."""
        setter, front, head = self.route_setter, old.front, old.head
        if front is None or head is None or not (moves := setter.places.courses[old.key].moves(front)):
            return False
        signal, course = moves[0].routes[0].start, self._course(new)
        turns = signal != front.stand
        self._order(FormTrain(old.number, whole_duty(new, course, self.journeys), turns))
        new.take_track(0, track := old.visits[-1].track, front.holds)
        if new.track_change(0):
            new.visits[0].diverted = tr("Its stock arrived on {track} as train {train}.", track, old.number)
        new.automatic, new.timed_by_detection = old.automatic, old.timed_by_detection
        setter.guard.rename(old.key, new.key)
        old.forms = None
        self._finish(old, now)
        setter.take_on(new, course, now)
        self._start(new, Position(course.stations, signal, front.holds[:: -1 if turns else 1]), head, now)
        return True

    def _form_at_halt(self, old: Journey, halt: int, now: float) -> None:
        """The line has been turned for a train that ends at a halt, so it becomes its next working."""
        setter, front, head, new = self.route_setter, old.front, old.head, self.journeys[old.forms or ""]
        if not (front and head) or (new.number != old.number and new.number in setter.running):
            self._uncouple(old, now)
            self._set_course(old, now)
            self.revise_stops(old)
            return
        if not old.visits[halt].arrival:
            setter.tracker.recorded.append(old.record(halt, "arrival", now, estimated=True))
        course, first = self._course(new), new.start_at_halt(old.visits[halt], now)
        self._order(FormTrain(old.number, whole_duty(new, course, self.journeys, first), False))
        new.automatic, new.timed_by_detection = old.automatic, old.timed_by_detection
        setter.guard.rename(old.key, new.key)
        old.forms = None
        with self._replanning(now):
            old.end_at_halt(halt)
            self._finish(old, now)
        setter.take_on(new, course, now)
        self._start(new, front, head, now)
        self._upsets += 1

    def _uncouple(self, journey: Journey, now: float) -> None:
        """Other stock must work the train that this one was to form."""
        if journey.forms:
            following = self.journeys[journey.forms]
            journey.forms = following.formed_by = None
            self._agenda.set(f"offer {following.key}", max(now, following.itinerary.begins - BOARDING))

    def _detach(self, journey: Journey, now: float) -> None:
        """The stock that was to work this train no longer does."""
        if journey.state == "due" and journey.formed_by:
            first = self.journeys[journey.formed_by]
            first.forms = journey.formed_by = None
            while first.state == "due" and first.formed_by:
                first = self.journeys[first.formed_by]
            if first.key in self.route_setter.places.courses:
                self._set_course(first, now)

    def _set_course(self, journey: Journey, now: float) -> None:
        """Its workings have become shorter, and positions count the stations that are still to go."""
        setter = self.route_setter
        was, course = setter.places.courses[journey.key], self._course(journey)
        if journey.front and journey.head:
            togo = journey.front.togo + (course.stations - was.stations) * (journey.front.togo > 0)
            setter.let_go(journey, now)
            setter.take_on(journey, course, now)
            setter.started(journey, replace(journey.front, togo=togo), journey.head, journey.since)
        else:
            setter.take_on(journey, course, now)

    def _finish(self, journey: Journey, now: float, trouble: Phrase | str | None = None) -> None:
        self._uncouple(journey, now)
        self.route_setter.let_go(journey, now)
        journey.state, journey.waiting_for = "finished", trouble
        journey.front = journey.head = journey.asked = journey.proposed_at = None
        journey.awaited = journey.absent = journey.wrecked = False
        self._changed(journey, now)
        self._cancel_tasks(journey, ("check", "end"))
        self._show_briefly(journey, now)
        if journey.not_run and not (journey.ran or journey.abandoned):
            # Until its time comes it may be put back, and the log should have it on its own day.
            self._agenda.set(f"miss {journey.key}", max(now, journey.itinerary.begins))
        if not self._state.one_day:
            self._agenda.set(f"forget {journey.key}", now + KEPT_AFTER)

    def _show_briefly(self, journey: Journey, now: float) -> None:
        self._agenda.set(f"hide {journey.key}", now + _SHOWN_AFTER)

    def _forget(self, journey: Journey) -> None:
        self._train_list.hide(journey)
        self._cancel_tasks(journey)
        del self.journeys[journey.key]

    def _cancel_tasks(self, journey: Journey, tasks: Iterable[str] = _BEFORE_AND_AFTER) -> None:
        for task in tasks:
            self._agenda.cancel(f"{task} {journey.key}")

    def _review(self, now: float) -> None:
        """Keeps the delay of standing trains current, and gives up those that nothing is heard of."""
        for key in sorted(self.route_setter.places.courses):
            journey = self.journeys[key]
            if (overdue := journey.overdue(now)) > journey.delay + _REVIEW_INTERVAL / 2:
                journey.delay = overdue
                self.route_setter.changed.add(key)
            if journey.state == "due":
                if not self._state.one_day and now > journey.appears + FURTHEST:
                    why = N_("It did not appear.") if journey.absent else N_("It waited too long to begin.")
                    self._finish(journey, now, why)
            elif now < journey.since + _UNSEEN_FOR:
                self._skip_missed_stops(journey)
            elif journey.head is None:
                self._finish(journey, now, N_("The describer has lost its number."))
            elif self._is_leaving(journey) and now > journey.span()[1] + journey.delay + _UNSEEN_FOR:
                self._leave(journey, now)
        self._propose(now)
        if self.route_setter.places.courses:
            self._agenda.set("roll", now + _REVIEW_INTERVAL)

    def _skip_missed_stops(self, journey: Journey) -> None:
        """A driver who has been sent round a station no longer looks out for his stop there."""
        if not (journey.head and journey.front and journey.front.line):
            return
        course = self.route_setter.places.courses[journey.key]
        index = waypoint_at(journey, course, journey.front.togo)
        points, visits = journey.itinerary.waypoints, journey.visits
        if not index or visits[index - 1].departure:
            return
        behind = range(journey.last_left() + 1, index)
        missed = any(points[at].is_station and points[at].stops for at in behind)
        if missed and not any(visits[at].arrival and not points[at].is_station for at in behind):
            journey.passed = index
            duty = duty_of(journey, course, index)
            self._order(ReviseStops(journey.number, duty.stops, duty.run_out))

    def _propose(self, now: float) -> None:
        """Proposes a number for each vehicle that works no train, unless a dispatcher has named it so."""
        running, found = self.route_setter.running, {}
        vehicles = [
            (number, section.plan)
            for number, section in self._logic.area.trains.items()
            if number not in running and number not in self._state.unbound
        ]
        if not vehicles and not self._proposed:
            return
        if vehicles:
            sought = [each for each in self._train_list.listed() if self._is_sought(each)]
            found = proposals(self._network, vehicles, sought, now)
        for key in self._proposed.keys() | found.keys():
            if (journey := self.journeys.get(key)) and journey.proposed_at != found.get(key):
                journey.proposed_at = found.get(key)
                self.route_setter.changed.add(key)
        self._proposed = found

    def _is_sought(self, journey: Journey) -> bool:
        """A train is not looked for while the stock that will work it is on its way."""
        if journey.state != "due":
            return journey.state == "running" and journey.head is None
        earlier = self.journeys.get(journey.formed_by or "")
        return journey.number not in self.route_setter.running and not (earlier and earlier.head)

    def _changed(self, journey: Journey, now: float) -> None:
        self.route_setter.changed.add(journey.key)
        self.route_setter.wake(journey.key, now)
