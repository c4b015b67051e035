"""The voter of a network with three channels."""

import logging
import math
import secrets
import time
from collections.abc import Callable, Iterable, Iterator
from functools import cache

import msgspec
from msgspec.structs import replace

from ctc.common import environment
from ctc.control.area import WARNING, Transition
from ctc.engine.voting.ballots import Batch, Call, Digest, Sender, Start
from ctc.engine.voting.channel_status import BEHIND, DISAGREES, SILENT, TIMEOUT, Asked, ChannelStatus
from ctc.engine.voting.exchange import Exchange
from ctc.engine.voting.quorum import NoAgreement, Outvoted, Quorum
from ctc.engine.voting.voter import Voter
from ctc.monitoring import tally
from ctc.monitoring.parts import Part, report, withdraw
from ctc.simulation.railway import Railway
from interlocking.failures import voting
from interlocking.messages import Agreement, ChannelName, ChannelState, Input, Report
from interlocking.phrases import with_phrases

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
        self._quorum = Quorum()
        self._epoch: int | None = None
        self._inputs: list[tuple[float, Input]] = []  # not yet sent
        self._reports: list[Report] = []  # from real equipment, and not yet voted on
        self._failed = False  # a vote has, and the logic has yet to be told
        self._voted_until = 0.0  # on the railway's clock
        self._number = 0
        self._sent = self._audit_due = 0.0

    def follow(self, railway: Railway, source: str, epoch: int, meanwhile: Callable[[], object]) -> None:
        if epoch != self._epoch:
            self._quorum, self._failed, self._reports = Quorum(), False, []
        self._railway, self._source, self._epoch, self._meanwhile = railway, source, epoch, meanwhile
        self._sender = Sender(self._network, epoch, secrets.token_hex(8), self._exchange.reply_to)
        self._digest, self._inputs = Digest(), []
        self._told = set(voting.shut_out(railway.logic.area))
        self._standstill = railway.logic.area.standstill
        self._binding = False  # something has been computed that counts only if two agree
        self._opening = True  # the channels are loading this railway, and are waited for
        self._exchange.receive(self._network, 0)
        self._send(audit=True, newcomers=self._quorum.sitting)

    def note(self, steps: list[Transition]) -> None:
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
            while not self._quorum.confirms(self._number):
                self._meanwhile()
                self._listen(RECALL / 2)
        self._binding, self._reports, self._voted_until = False, [], self._railway.now

    def carry_over(self, reports: Iterable[Report]) -> None:
        self._reports += reports

    def news(self, now: float) -> Iterator[Input]:
        if self._failed:
            yield from self._come_to_a_standstill(now)
        self._listen(0)
        for status in self._quorum.statuses.values():
            if status.why and status.name not in self._told:
                self._told.add(status.name)
                yield ChannelState(status.name, "shut-out", str(status.why), status.why)
            elif status.state == "agreed" and status.name in self._told:
                self._told.remove(status.name)
                yield ChannelState(status.name, "agreed")
        if self._standstill and len(self._quorum.agreed) >= 2:
            yield Agreement(reached=True)
        self._keep_in_touch()

    def retire(self) -> None:
        self._exchange.forget()
        for status in self._quorum.statuses.values():
            withdraw(self._part(status))

    def _come_to_a_standstill(self, now: float) -> Iterator[Input]:
        """Before anything that was not agreed. The simulator reports it again; real equipment cannot."""
        reports, self._reports, self._failed = self._reports, [], False
        self._railway.advance(self._voted_until)
        self._railway.advance(min(now, math.nextafter(self._railway.next_due(), 0)))
        yield Agreement(reached=False)
        yield from reports

    def _keep_in_touch(self) -> None:
        now = self._exchange.now
        if newcomers := [status for status in self._quorum.statuses.values() if status.may_join(now)]:
            self._send(audit=False)  # so that the state that they are sent has nothing outstanding
            self._send(audit=True, newcomers=newcomers)
        elif now >= self._audit_due or now >= self._sent + BEAT:
            self._send(audit=now >= self._audit_due)

    def _send(self, *, audit: bool, newcomers: list[ChannelStatus] | None = None) -> None:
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
        for status in self._quorum.sitting:
            status.unanswered.append(asked)
        for status in newcomers or ():
            status.join(Asked(replace(batch, start=start), asked.digest, now))
        self._exchange.send((status.name, status.unanswered[-1].batch) for status in self._quorum.sitting)

    def _listen(self, wait: float) -> None:
        quorum, sitting = self._quorum, self._quorum.sitting
        for vote in self._exchange.receive(self._network, wait):
            if vote.session == self._sender.session:
                quorum.statuses[vote.channel].hear(vote, self._exchange.now)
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
        quorum, exchange = self._quorum, self._exchange
        for status in quorum.sitting:
            if not exchange.may_be_starting(status.name):
                silence = exchange.silence(status.name)
                if silence > TIMEOUT or status.is_late(exchange.now):
                    status.shut_out(SILENT if silence > TIMEOUT / 2 else BEHIND, exchange.now)
        quorum.settle_dissent(exchange.now)
        if len(quorum.sitting if self._opening else quorum.agreed) < 2 and not self._standstill:
            raise NoAgreement
        quorum.admit(exchange.now)
        self._opening &= len(quorum.agreed) < 2

    def _reminders(self) -> Iterator[tuple[ChannelName, Batch | Call]]:
        now = self._exchange.now
        for status in self._quorum.statuses.values():
            if status.missed:
                status.missed = False
                yield from ((status.name, asked.batch) for asked in status.unanswered)
            elif (status.state == "shut-out" and now >= status.called + BEAT) or (
                status.lag(now) >= RECALL and now >= status.called + RECALL
            ):
                status.called = now
                yield status.name, Call(self._sender, self._number)

    def _tell_health(self, were_sitting: list[ChannelStatus]) -> None:
        for status in self._quorum.statuses.values():
            report(self._part(status))
            if status.state == "shut-out" and status in were_sitting:
                log.warning("%s: %s", self._network, status.why, extra={"event": "channel-shut-out"})
                if status.why.id == DISAGREES:
                    tally.count("channel_disagreements", self._network, status.name)

    def _part(self, status: ChannelStatus) -> Part:
        return Part("vote", status.name, status.state, self._network, **with_phrases(detail=status.why))
