"""One area at work: the logic, the simulated field and the day's service, on one simulated clock.

Given the same inputs at the same times it does the same things, which is how a server recovers.
"""

from collections import deque
from typing import Any

import msgspec

from ctc.common.agenda import Agenda
from ctc.simulation.instructions import Instruction as Instruction
from ctc.simulation.instructions import Instructor
from ctc.simulation.service.amendments import AmendableService
from ctc.simulation.wired import Wiring, follow, handed_back
from ctc.simulation.world import World
from ctc.timetable.model import Timetable
from ctc.traffic.advice.decisions import DecisionInput
from ctc.traffic.amendments import Amendment
from ctc.traffic.graph.blockings import Blockings
from interlocking import Indications, Interlocking
from interlocking.messages import OPERATOR_TIMERS, Command, Input, Message, Notice, Order, Outcome, Timer
from interlocking.obstacles import Obstacle
from interlocking.plan import Plan
from stations.network import Network
from stations.table import derive_plan

WARNING = "warning"  # the kind of notice for a route that was set although it may deadlock


class TimerGrace(Message, frozen=True):
    """How long the operators' timers are left to another deliverer; 0 when there is none."""

    seconds: float


class NewTimetable(Message, frozen=True):
    timetable: Timetable
    user: str
    file: str


Stimulus = Input | Instruction | TimerGrace | NewTimetable | Amendment | DecisionInput | Wiring


class Transition(msgspec.Struct):
    """One input and what came of it: an entry for the journal."""

    time: float
    input: Stimulus
    external: bool  # it was submitted; the railway brought about the others by itself
    obstacles: list[Obstacle] = []
    changes: dict[str, dict[str, Any]] = {}  # each changed element, whole
    notices: list[Notice] = []
    timers: list[Timer] = []
    orders: list[Order] = []
    train: str | None = None  # the number of the train that a command at a signal was for


class Railway:
    def __init__(
        self,
        network: Network,
        timetable: Timetable | None = None,
        *,
        start: float = 0.0,
        plan: Plan | None = None,
        recording: bool = False,
    ) -> None:
        """Times are seconds since the epoch. With `recording`, steps are kept until `drain` takes them."""
        self.network = network
        self.now = start
        self.recording = recording
        self.logic = Interlocking(plan or derive_plan(network))
        self.world = World(network)
        self.service = AmendableService(network, timetable, self.logic, self.world, self._command, start)
        self.instructor = Instructor(self.world, self.service, self.logic, self._command)
        self._indications = Indications(self.logic)
        self.blockings = Blockings()
        self.wiring = Wiring()
        self._grace = 0.0
        self._timers: dict[str, Timer] = {}
        self._agenda = Agenda()
        self._steps: deque[Transition] = deque()
        for order in self.logic.standing_orders():
            self.world.obey(order, start)

    def submit(self, stimulus: Stimulus) -> Transition:
        """Takes an input now, and runs all that follows from it at once."""
        step = self._take(stimulus, external=True)
        if isinstance(stimulus, Command) and not step.obstacles:
            if stimulus.source == "desk":
                warnings = self.service.warnings(stimulus)
                step.notices += [Notice(WARNING, each.element, each.message) for each in warnings]
            self.service.on_command(stimulus, self.now)
        self._pass_reports()
        self.advance(self.now)
        return step

    def next_due(self) -> float:
        return min(self._agenda.earliest, self.world.next_due(), self.service.next_due())

    def advance(self, until: float) -> None:
        world, service = self.world, self.service
        while True:
            field, timer, traffic = world.agenda.earliest, self._agenda.earliest, service.next_due()
            due = field if field <= timer and field <= traffic else min(timer, traffic)
            if due > until:
                break
            if due > self.now:
                self.now = due
            # The field goes first, so that a point which arrives just in time is not timed out.
            if field == due:
                world.run_next(self.now)
            elif timer == due:
                self._expire(self._timers.pop(self._agenda.pop()))
            else:
                service.run_next(self.now)
            if world.reports or world.movements:
                self._pass_reports()
        self.now = max(self.now, until)

    def drain(self) -> list[Transition]:
        steps = list(self._steps)
        self._steps.clear()
        return steps

    def elements(self) -> dict[str, dict[str, Any]]:
        return self.logic.elements()

    def dump(self) -> dict[str, Any]:
        """All that `restore` needs, as JSON's types."""
        return {
            "now": self.now,
            "grace": self._grace,
            "logic": self.logic.dump(),
            "world": self.world.dump(),
            "service": self.service.dump(),
            "instructor": self.instructor.dump(),
            "blockings": self.blockings.dump(),
            "wiring": msgspec.json.decode(msgspec.json.encode(self.wiring)),
        }

    def restore(self, saved: dict[str, Any]) -> None:
        """Puts a fresh railway of the same network where a dumped one stood."""
        self.now, self._grace = saved["now"], saved["grace"]
        self.logic.restore(saved["logic"])
        self.world.restore(saved["world"])
        self.service.restore(saved["service"])
        self.instructor.restore(saved["instructor"])
        self.blockings.restore(saved["blockings"])
        self.wiring = msgspec.convert(saved.get("wiring", {}), Wiring)
        self._indications = Indications(self.logic)
        self._watch_all_timers()

    def review(self) -> None:
        """After a restore from another version of the network, whose signals may have read otherwise."""
        outcome = self.logic.review(self.now)
        for order in outcome.orders:
            self.world.obey(order, self.now)
        self._indications = Indications(self.logic)
        self._watch_all_timers()
        self._pass_reports()

    def _command(self, command: Command | Instruction) -> list[Obstacle]:
        self._pass_reports()  # a train that the service has just brought on is detected first
        obstacles = self._take(command).obstacles
        self._pass_reports()
        return obstacles

    def _take(self, stimulus: Stimulus, *, external: bool = False) -> Transition:
        step = Transition(self.now, stimulus, external)
        if self.recording:
            self._steps.append(step)
            if isinstance(stimulus, Command):
                step.train = self.service.route_setter.train_for(stimulus)
        if isinstance(stimulus, Instruction):
            barred = self.wiring.obstacles_to(stimulus.text, self.world)
            step.obstacles = barred or self.instructor.carry_out(stimulus.text, self.now)
        elif isinstance(stimulus, Wiring):
            self.world.reports.extend(handed_back(self.world, self.logic.area, self.wiring, stimulus))
            self.wiring = stimulus
        elif isinstance(stimulus, NewTimetable):
            self.service.replace_timetable(stimulus.timetable, self.now)
            step.notices = [Notice("timetable", "", "Trains under way keep to the old timetable.")]
        elif isinstance(stimulus, DecisionInput):
            step.obstacles = self.service.decisions.take(stimulus, self.now)
        elif isinstance(stimulus, Amendment):
            step.obstacles = self.service.amend(stimulus, self.now)
        elif isinstance(stimulus, TimerGrace):
            self._grace = stimulus.seconds
            self._watch_all_timers()
        else:
            outcome = self._run_logic(stimulus)
            step.obstacles, step.notices, step.timers = outcome.obstacles, outcome.notices, outcome.timers
            if self.recording:
                step.changes, step.orders = self._indications.changes(outcome), outcome.orders
        return step

    def _run_logic(self, stimulus: Input) -> Outcome:
        outcome = self.logic.handle(stimulus, self.now)
        for timer in outcome.timers:
            self._watch(timer)
        for order in outcome.orders:
            self.world.obey(order, self.now)
        self.service.route_setter.observe(outcome, self.now)
        if type(stimulus) is Command:
            self.blockings.observe(outcome.touched.values(), self.now)
        else:
            follow(self.world, self.wiring, stimulus, self.now)
        return outcome

    def _pass_reports(self) -> None:
        # Only a journal wants the steps, and these are most of them.
        reports, take = self.world.reports, self._take if self.recording else self._run_logic
        while reports:
            if not self.wiring.speaks_for(report := reports.popleft()):
                take(report)
        while self.world.movements:
            self.service.moved(self.world.movements.popleft())

    def _watch(self, timer: Timer) -> None:
        key = f"{timer.kind} {timer.element} {timer.route}"
        self._timers[key] = timer
        self._agenda.set(key, timer.deadline + (self._grace if timer.kind in OPERATOR_TIMERS else 0))

    def _watch_all_timers(self) -> None:
        self._timers, self._agenda = {}, Agenda()
        for timer in self.logic.running_timers():
            self._watch(timer)

    def _expire(self, timer: Timer) -> None:
        if self.logic.awaits(timer):
            overdue = self._grace > 0 and timer.kind in OPERATOR_TIMERS
            self._take(msgspec.structs.replace(timer, overdue=True) if overdue else timer)
