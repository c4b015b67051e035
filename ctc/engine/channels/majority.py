"""The voter of a network with three channels."""

import logging
import math
import secrets
import time
from collections.abc import Callable, Iterable, Iterator
from functools import cache

import msgspec
from msgspec.structs import replace

from ctc import environment
from ctc.engine.channels.ballots import Batch, Call, Digest, Sender, Start
from ctc.engine.channels.bench import Bench, NoAgreement, Outvoted
from ctc.engine.channels.exchange import Exchange
from ctc.engine.channels.seat import BEHIND, DISAGREES, PATIENCE, SILENT, Asked, Seat
from ctc.engine.channels.voter import Voter
from ctc.health import tally
from ctc.health.parts import Part, report, withdraw
from ctc.simulation.railway import WARNING, Railway, Step
from interlocking import voting
from interlocking.messages import Agreement, ChannelName, ChannelState, Input, Report

log = logging.getLogger(__name__)

BEAT = 0.25  # seconds between batches while nothing happens, and between calls to a shut-out channel
RECALL = 0.1  # before a channel that owes a vote is called
AUDIT = 2.0  # between comparisons of the whole state, at least
AUDIT_SHARE = 0.01  # of the engine's time, at most

_shared_exchange = cache(Exchange)


@cache
def voter_for(network: str) -> Voter:
    """It outlasts the network's writer, which is opened again when a vote has failed."""
    return Voter() if environment.channels() == 1 else Majority(network, _shared_exchange())


class Majority(Voter):
    def __init__(self, network: str, exchange: Exchange) -> None:
        self._network, self._exchange = network, exchange
        self._bench = Bench()
        self._epoch: int | None = None
        self._inputs: list[tuple[float, Input]] = []  # not yet sent
        self._reports: list[Report] = []  # from real equipment, and not yet voted on
        self._failed = False  # a vote has, and the logic has yet to be told
        self._voted_until = 0.0  # on the railway's clock
        self._number = 0
        self._sent = self._audit_due = 0.0

    def follow(self, railway: Railway, source: str, epoch: int, meanwhile: Callable[[], object]) -> None:
        if epoch != self._epoch:
            self._bench, self._failed, self._reports = Bench(), False, []
        self._railway, self._source, self._epoch, self._meanwhile = railway, source, epoch, meanwhile
        self._sender = Sender(self._network, epoch, secrets.token_hex(8), self._exchange.reply_to)
        self._digest, self._inputs = Digest(), []
        self._told = set(voting.shut_out(railway.logic.area))
        self._standstill = railway.logic.area.standstill
        self._binding = False  # something has been computed that counts only if two agree
        self._opening = True  # the channels are loading this railway, and are waited for
        self._exchange.receive(self._network, 0)
        self._send(audit=True, newcomers=self._bench.sitting)

    def note(self, steps: list[Step]) -> None:
        for step in steps:
            given = step.input
            if isinstance(given, Input):
                # A warning is the route setter's, and is added to the logic's own notices.
                notices = [notice for notice in step.notices if notice.kind != WARNING]
                self._digest.add_result(step, step.changes, notices)
                self._inputs.append((step.time, given))
                if isinstance(given, Agreement):
                    self._standstill = not given.reached
                self._binding |= not self._standstill
                if step.external and isinstance(given, Report):
                    self._reports.append(given)

    def vote(self, *, audit: bool = False) -> None:
        if self._inputs or audit:
            self._send(audit=audit)
        if self._binding or (audit and not self._standstill):
            while not self._bench.confirms(self._number):
                self._meanwhile()
                self._listen(RECALL / 2)
        self._binding, self._reports, self._voted_until = False, [], self._railway.now

    def carry_over(self, reports: Iterable[Report]) -> None:
        self._reports += reports

    def news(self, now: float) -> Iterator[Input]:
        if self._failed:
            yield from self._come_to_a_standstill(now)
        self._listen(0)
        for seat in self._bench.seats.values():
            if seat.why and seat.name not in self._told:
                self._told.add(seat.name)
                yield ChannelState(seat.name, "shut-out", seat.why)
            elif seat.state == "agreed" and seat.name in self._told:
                self._told.remove(seat.name)
                yield ChannelState(seat.name, "agreed")
        if self._standstill and len(self._bench.agreed) >= 2:
            yield Agreement(reached=True)
        self._keep_in_touch()

    def retire(self) -> None:
        self._exchange.forget()
        for seat in self._bench.seats.values():
            withdraw(self._part(seat))

    def _come_to_a_standstill(self, now: float) -> Iterator[Input]:
        """Before anything that was not agreed. The simulator reports it again; real equipment cannot."""
        reports, self._reports, self._failed = self._reports, [], False
        self._railway.advance(self._voted_until)
        self._railway.advance(min(now, math.nextafter(self._railway.next_due(), 0)))
        yield Agreement(reached=False)
        yield from reports

    def _keep_in_touch(self) -> None:
        now = self._exchange.now
        if newcomers := [seat for seat in self._bench.seats.values() if seat.may_join(now)]:
            self._send(audit=False)  # so that the state that they are sent has nothing outstanding
            self._send(audit=True, newcomers=newcomers)
        elif now >= self._audit_due or now >= self._sent + BEAT:
            self._send(audit=now >= self._audit_due)

    def _send(self, *, audit: bool, newcomers: list[Seat] | None = None) -> None:
        logic, now = self._railway.logic, self._exchange.now
        start = None
        if newcomers:
            start = Start(self._source, msgspec.Raw(msgspec.json.encode(logic.dump())), self._digest.last)
        if audit:
            began = time.thread_time()
            self._digest.add_state(logic)
            self._audit_due = now + max(AUDIT, (time.thread_time() - began) / AUDIT_SHARE)
        self._number += 1
        batch = Batch(self._sender, self._number, msgspec.Raw(msgspec.json.encode(self._inputs)), audit)
        asked = Asked(batch, self._digest.end_batch(), now)
        self._inputs, self._sent = [], now
        for seat in self._bench.sitting:
            seat.unanswered.append(asked)
        for seat in newcomers or ():
            seat.join(Asked(replace(batch, start=start), asked.digest, now))
        self._exchange.send((seat.name, seat.unanswered[-1].batch) for seat in self._bench.sitting)

    def _listen(self, wait: float) -> None:
        bench, sitting = self._bench, self._bench.sitting
        for vote in self._exchange.receive(self._network, wait):
            if vote.session == self._sender.session:
                bench.seats[vote.channel].hear(vote, self._exchange.now)
        try:
            self._judge()
        except NoAgreement:
            log.error("%s: no two channels agree", self._network, extra={"event": "no-agreement"})
            self._failed = True
            raise
        except Outvoted as verdict:
            log.critical("%s: %s", self._network, verdict.code, extra={"event": "outvoted"})
            verdict.code = 1  # or else Python would print it again, outside the log's format
            raise
        finally:
            self._tell_health(sitting)
        self._exchange.send(self._reminders())

    def _judge(self) -> None:
        bench, exchange = self._bench, self._exchange
        for seat in bench.sitting:
            if not exchange.may_be_starting(seat.name):
                silence = exchange.silence(seat.name)
                if silence > PATIENCE or seat.is_late(exchange.now):
                    seat.shut_out(SILENT if silence > PATIENCE / 2 else BEHIND, exchange.now)
        bench.settle_dissent(exchange.now)
        if len(bench.sitting if self._opening else bench.agreed) < 2 and not self._standstill:
            raise NoAgreement
        bench.admit(exchange.now)
        self._opening &= len(bench.agreed) < 2

    def _reminders(self) -> Iterator[tuple[ChannelName, Batch | Call]]:
        now = self._exchange.now
        for seat in self._bench.seats.values():
            if seat.missed:
                seat.missed = False
                yield from ((seat.name, asked.batch) for asked in seat.unanswered)
            elif (seat.state == "shut-out" and now >= seat.called + BEAT) or (
                seat.lag(now) >= RECALL and now >= seat.called + RECALL
            ):
                seat.called = now
                yield seat.name, Call(self._sender, self._number)

    def _tell_health(self, were_sitting: list[Seat]) -> None:
        for seat in self._bench.seats.values():
            report(self._part(seat))
            if seat.state == "shut-out" and seat in were_sitting:
                log.warning("%s: %s", self._network, seat.why, extra={"event": "channel-shut-out"})
                if seat.why == DISAGREES.format(seat.name):
                    tally.count("channel_disagreements", self._network, seat.name)

    def _part(self, seat: Seat) -> Part:
        return Part("vote", seat.name, seat.state, self._network, seat.why)
