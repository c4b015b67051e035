"""An engine's replica of one network: active while it holds the lease, and otherwise a standby."""

import logging
import time
from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager, suppress

from django import db

from ctc.engine.failover.election import Election
from ctc.engine.failover.lease_renewer import LeaseRenewer
from ctc.engine.failover.standby import Standby
from ctc.engine.requests.handler import RequestHandler
from ctc.engine.rpc.server import RpcServer
from ctc.engine.voting.quorum import NoAgreement
from ctc.engine.voting.voter import voter_for
from ctc.engine.writer import Writer
from ctc.journal.lease import Lease, LeaseLost
from ctc.monitoring import counters, history
from ctc.monitoring.status import PartStatus, report
from interlocking.alarm_types import ALARM_TYPES
from interlocking.phrases import N_
from interlocking.signals.power import BRIDGED

log = logging.getLogger(__name__)

POLL_INTERVAL = 0.05  # seconds between a standby's polls of the lease
RETRY = 0.25  # and between tries while the database fails
UNWRITABLE = N_("The journal cannot be written.")


class Replica:
    def __init__(self, network: str, renewer: LeaseRenewer, rpc: RpcServer) -> None:
        self.network = network
        self.handler: RequestHandler | None = None
        self.next_poll = 0.0
        self._renewer, self._rpc = renewer, rpc
        self._election, self._standby = Election(network), Standby(network)
        self._lease: Lease | None = None
        self._has_waited = False  # for another engine
        self._has_failed = False
        self.report_health(beat=False)

    @contextmanager
    def handling_failures(self) -> Iterator[None]:
        """Reopens after a failed vote, and steps down after a database error. Uncommitted work is lost."""
        try:
            try:
                yield
            except NoAgreement:
                self.reopen()
        except db.Error as error:
            self._step_down(error)

    def stand_by(self) -> None:
        if self._lease or time.monotonic() < self.next_poll:
            return
        if not self.next_poll:
            self._follow()  # before the claim, so that no lease waits for a network to be read
        self.next_poll = time.monotonic() + POLL_INTERVAL
        if lease := self._election.try_for_lease():
            self._lease = self._renewer.leases[self.network] = lease
            return
        self._has_waited = True
        if self._election.has_changed:
            self._follow()
            self._has_failed = False

    def take_over(self) -> bool:
        """Becomes active if it has just won the lease, and says whether it did."""
        if self.handler or not self._lease:
            return False
        claimed, silence = time.time(), self._lease.silence()
        self.reopen()
        self._rpc.open(self.network, self._lease.epoch)
        if silence is not None and time.time() - claimed + silence > BRIDGED:
            history.record_engine(self.network, "outage", since=claimed - silence)
        history.record_engine(self.network, "took-over" if self._has_waited else "started")
        if self._has_waited:
            log.warning("%s: this engine has taken over", self.network, extra={"event": "takeover"})
            counters.count("takeovers", self.network)
        elif self._has_failed:
            log.warning("%s: this engine is at work again", self.network, extra={"event": "journal-back"})
        self._has_waited = self._has_failed = False
        return True

    def reopen(self) -> RequestHandler:
        """Drops all that is not committed, and goes on from the journal under the same lease."""
        if self.handler:
            writer = self.handler.writer
            writer.voter.carry_over(writer.field.reports(writer.railway.now))
            writer.field.abandon()
        while True:
            self._follow()
            # The next try begins with a standstill, which needs no vote.
            with suppress(NoAgreement), self._renewer.loading():
                self.handler = RequestHandler(
                    Writer(self.network, self._lease, self._standby, self._renewer.tick)
                )
                return self.handler

    def leave(self) -> None:
        if self.handler and self._lease:
            handler, self.handler = self.handler, None
            self._rpc.close(self.network)
            with suppress(NoAgreement):  # the next engine goes on from the snapshot before
                handler.writer.close()
            self._lease.release()

    def report_health(self, beat: bool) -> None:
        if self.handler and self._lease:
            writer = self.handler.writer
            if beat:
                _report_railway(writer)
            figures = {"seq": float(writer.journal.seq), "epoch": self._lease.epoch}
            report(PartStatus("engine", self.network, "active", figures=figures))
        elif self._has_failed:
            report(PartStatus("engine", self.network, "stalled", detail=UNWRITABLE))
        elif self._standby.seq is None:
            report(PartStatus("engine", self.network, "starting"))
        else:
            report(PartStatus("engine", self.network, "standby", figures={"seq": self._standby.seq}))

    def _follow(self) -> None:
        with self._renewer.loading():
            self._standby.follow()

    def _step_down(self, error: db.Error) -> None:
        handler, lease, self.handler, self._lease = self.handler, self._lease, None, None
        self._renewer.leases.pop(self.network, None)
        voter_for(self.network).retire()
        is_fault = not isinstance(error, LeaseLost)
        if lease:
            lease.abandon()
        if handler:
            handler.writer.field.abandon()
            self._rpc.close(self.network, unwritable=is_fault)
        if not is_fault:
            log.warning("%s: this engine stands by: %s", self.network, error, extra={"event": "lease-lost"})
            return
        if not self._has_failed:
            fields = {"event": "journal-failed"}
            log.error("%s: the database fails, so this engine waits: %s", self.network, error, extra=fields)
        self._has_failed, self.next_poll = True, time.monotonic() + RETRY
        with suppress(db.Error):
            db.connection.close()
            if lease and not handler:  # another engine may have more luck
                lease.release()


def _report_railway(writer: Writer) -> None:
    """Reports the alarms and the field links, for the system page and the metrics."""
    figures = Counter(seq=writer.journal.seq)
    for element in [element for element in writer.railway.logic.area.elements.values() if element.alarms]:
        for cause, alarm in element.alarms.items():
            figures[f"alarms {ALARM_TYPES[cause].priority}"] += 1
            figures[f"unacknowledged_alarms {ALARM_TYPES[cause].priority}"] += not alarm.acknowledged
    report(PartStatus("railway", writer.network, "running", figures=dict(figures)))
    for link in writer.field.conditions():
        report(PartStatus("link", link.link, link.state, writer.network, link.why, link.why_phrase))
