"""Keeps one network's forecast and advice current, without ever holding up the engine.

A small area is reviewed here, one forecast to a turn; a large one by the optimiser's worker.
Nothing found by either changes the railway until it is taken as a ruling, and so journalled.
"""

import logging
import time
from collections.abc import Callable, Hashable, Iterator
from dataclasses import dataclass
from typing import Final, cast

import redis
from django import db
from kombu.exceptions import OperationalError
from msgspec.structs import replace

from ctc.control.service import Service
from ctc.engine.planning import TIMEOUT, Study, commission
from ctc.engine.rpc.protocol import Reviewed
from ctc.engine.rpc.replies import AdviceView, DecisionView, ForecastView, Outlook
from ctc.engine.writer import Writer
from ctc.journal.models import Entry
from ctc.traffic.advice.decisions import AUTOMATIC, NOT_IN_FORCE, Decide, DecisionInput, Dismiss, Withdraw
from ctc.traffic.advice.review import WORTH_OPTIMISING, Advice, Idea, Review, review_in_steps
from ctc.traffic.forecast.situation import Situation
from interlocking.obstacles import Obstacle, Reason
from interlocking.phrases import N_

log = logging.getLogger(__name__)

INTERVAL: Final = 20  # simulated seconds between reviews while all runs as foreseen
SHARE: Final = 0.1  # of the engine's time, at most, for those reviews
SHORTEST_REST: Final = 0.25  # seconds
LIGHT: Final = 150  # stations that the trains have before them, in all, for the engine to review by itself

LAPSED: Final = Obstacle(Reason.STATE, "", N_("That advice has lapsed: events have overtaken it."))


@dataclass(frozen=True, slots=True)
class _Errand:
    """A study that the worker has been given."""

    ticket: int
    circumstances: Hashable
    whole: bool  # the review is the worker's; or else only its ideas are wanted
    optimises: bool
    lost_at: float


class Adviser:
    def __init__(self, writer: Writer, send: Callable[[Study], None] = commission) -> None:
        self._writer = writer
        self._send = send
        self._review = Review(writer.railway.now)
        self._circumstances: Hashable = None  # those that the review holds for
        self._stale = True
        self._steps: Iterator[Review] | None = None
        self._found = self._review  # by the steps so far
        self._situation: Situation | None = None
        self._rests_until = self._spent = 0.0
        self._hints: list[Idea] = []
        self._study: _Errand | None = None
        self._optimised_for: Hashable = None
        self._optimised_at: float | None = None

    @property
    def is_busy(self) -> bool:
        return self._steps is not None

    def work(self) -> None:
        """One short step. It is only advice, so a fault in it must not stop the railway."""
        began = time.monotonic()
        try:
            self._notice_upsets()
            if self._steps:
                self._step(self._steps)
            elif began >= self._rests_until and self._is_due():
                self._begin()
        except (redis.RedisError, OperationalError):
            self._rests_until = began + 1  # the engine says that Redis is away
        except db.Error:
            raise
        except Exception:
            log.exception("%s: the forecast failed", self._writer.network)
            self._steps, self._rests_until = None, began + TIMEOUT
            self._show(Review(self._writer.railway.now))
        self._spent += time.monotonic() - began
        self._writer.publisher.outlook = self.outlook()

    def freshen(self) -> None:
        """Before an answer: whoever has just delayed a train, or paused the clock, should see the effect."""
        self._notice_upsets()
        if (self._stale or self._writer.clock.paused) and self._is_due():
            self._steps, self._rests_until = None, 0.0
            self.work()

    def outlook(self) -> Outlook:
        service = self._service
        decisions: list[DecisionView] = [
            {
                "id": str(each.id),
                "text": each.text,
                "text_phrase": each.text_phrase,
                "user": each.user,
                "trains": [service.journeys[key].number for key in each.trains if key in service.journeys],
            }
            for each in service.decisions.in_force()
        ]
        return {
            "time": self._review.time,
            "mode": service.decisions.mode,
            "optimised": self._optimised_at,
            "conflicts": self._review.conflicts,
            "advice": [_shown(each) for each in self._advice()],
            "decisions": decisions,
        }

    def forecast(self) -> ForecastView:
        return {"time": self._review.time, "runs": self._review.runs}

    def answer(self, id: str, user: str, *, accept: bool) -> Entry:
        self._notice_upsets()
        advice = next((each for each in self._advice() if each.id == id), None)
        if advice is None:
            return self._writer.refuse(Decide(user, "", ()) if accept else Dismiss(user, "", (), 0), LAPSED)
        return self._rule(advice, advice.decided_by(user) if accept else advice.dismissed_by(user))

    def withdraw(self, id: str, user: str) -> Entry:
        for decision in self._service.decisions.in_force():
            if str(decision.id) == id:
                return self._writer.take(Withdraw(user, decision.text, decision.id, decision.text_phrase))
        return self._writer.refuse(Withdraw(user, "", 0), NOT_IN_FORCE)

    def receive(self, reviewed: Reviewed) -> None:
        self._notice_upsets()
        study, found = self._study, reviewed.review
        if study is None or study.ticket != reviewed.ticket:
            return
        if reviewed.finished:
            self._study = None
        # A plan that events have overtaken is discarded. Its forecast is still the newest that there is.
        holds = reviewed.finished and study.circumstances == self._circumstances
        if holds and study.optimises:
            self._optimised_at = found.time
            self._hints = [each.measures for each in found.advice if each.source == "optimiser"]
        if study.whole:
            self._show(found if holds else replace(found, advice=self._review.advice))
            self._follow_advice()
        elif holds:
            self._stale = True

    @property
    def _service(self) -> Service:
        return self._writer.railway.service

    def _advice(self) -> list[Advice]:
        is_too_late = self._service.decisions.is_too_late
        return [each for each in self._review.advice if not is_too_late(each.measures)]

    def _notice_upsets(self) -> None:
        # After a fault the writer has another railway.
        if (circumstances := (id(self._service), self._service.circumstances())) != self._circumstances:
            self._circumstances, self._stale, self._steps, self._hints = circumstances, True, None, []
            self._review = replace(self._review, advice=[])
            self._rests_until = min(self._rests_until, time.monotonic() + SHORTEST_REST)

    def _is_due(self) -> bool:
        age = self._writer.railway.now - self._review.time
        waits_for_worker = self._study and self._study.whole and time.monotonic() < self._study.lost_at
        return not waits_for_worker and (self._stale or age > (0 if self._writer.clock.paused else INTERVAL))

    def _begin(self) -> None:
        situation = self._situation = self._service.situation(self._writer.railway.now)
        self._stale, self._spent = False, 0.0
        if situation.extent > LIGHT:
            self._commission(situation, whole=True)
            self._rests_until = time.monotonic() + SHORTEST_REST
            return
        self._steps = review_in_steps(self._service.area, situation, self._hints)
        self._found = next(self._steps)
        self._show(replace(self._found, advice=self._review.advice))

    def _step(self, steps: Iterator[Review]) -> None:
        if found := next(steps, None):
            self._found = found
            return
        self._steps, self._review = None, self._found
        self._rests_until = time.monotonic() + max(SHORTEST_REST, self._spent / SHARE)
        worker_is_free = self._study is None or time.monotonic() > self._study.lost_at
        if not self._follow_advice() and self._situation and worker_is_free and self._wants_optimising():
            self._commission(self._situation, whole=False)

    def _wants_optimising(self) -> bool:
        return self._review.late >= WORTH_OPTIMISING and self._problem() != self._optimised_for

    def _problem(self) -> Hashable:
        return self._circumstances, frozenset(each.id for each in self._review.conflicts)

    def _commission(self, situation: Situation, *, whole: bool) -> None:
        ticket, optimises = time.time_ns(), self._wants_optimising()
        self._send(
            Study(self._writer.network, self._writer.source, situation, self._hints, optimises, ticket)
        )
        self._study = _Errand(ticket, self._circumstances, whole, optimises, time.monotonic() + TIMEOUT)
        if optimises:
            self._optimised_for = self._problem()

    def _show(self, review: Review) -> None:
        self._review = review
        self._service.show_forecast(review.runs)
        self._writer.note_changed_trains()

    def _follow_advice(self) -> bool:
        """In automatic mode; and says whether there was any to follow."""
        automatic = self._service.decisions.mode == "automatic"
        followed = [each for each in self._advice() if automatic and not each.overrules]
        for advice in followed:
            self._rule(advice, advice.decided_by(AUTOMATIC))
        return bool(followed)

    def _rule(self, advice: Advice, given: DecisionInput) -> Entry:
        """The rest of the advice concerns other trains, so it stands until the next review."""
        rest = [each for each in self._review.advice if each is not advice]
        entry = self._writer.take(given)
        self._notice_upsets()
        self._review = replace(self._review, advice=rest)
        return entry


def _shown(advice: Advice) -> AdviceView:
    return cast(AdviceView, {name: getattr(advice, name) for name in AdviceView.__annotations__})
