"""An engine's post at one network: at work while it holds the lease, and otherwise standing by."""

import logging
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress

from django import db

from ctc.engine.candidate import Candidate
from ctc.engine.channels.bench import NoAgreement
from ctc.engine.channels.majority import voter_for
from ctc.engine.clerk import Clerk
from ctc.engine.follower import Follower
from ctc.engine.pulse import Pulse
from ctc.engine.switchboard import Switchboard
from ctc.engine.vitals import report_railway
from ctc.engine.writer import Writer
from ctc.health import tally
from ctc.health.parts import Part, report
from ctc.journal.lease import Lease, LeaseLost

log = logging.getLogger(__name__)

LOOK = 0.05  # seconds between a standby's looks at the lease
RETRY = 0.25  # and between tries while the database fails
UNWRITABLE = "The journal cannot be written."


class Post:
    def __init__(self, network: str, pulse: Pulse, switchboard: Switchboard) -> None:
        self.network = network
        self.clerk: Clerk | None = None
        self.next_look = 0.0
        self._pulse, self._switchboard = pulse, switchboard
        self._candidate, self._follower = Candidate(network), Follower(network)
        self._lease: Lease | None = None
        self._has_waited = False  # for another engine
        self._trouble = ""

    @contextmanager
    def on_guard(self) -> Iterator[None]:
        """What was not committed goes with the writer. Whether a commit was, only the journal can tell."""
        try:
            try:
                yield
            except NoAgreement:
                self.reopen()
        except db.Error as error:
            self._step_down(error)

    def stand_by(self) -> None:
        if self._lease or time.monotonic() < self.next_look:
            return
        if not self.next_look:
            self._follower.follow()  # before the claim, so that no lease waits for a network to be read
        self.next_look = time.monotonic() + LOOK
        if lease := self._candidate.try_for_lease():
            self._lease = self._pulse.leases[self.network] = lease
            return
        self._has_waited = True
        if self._candidate.has_news:
            self._follower.follow()
            self._trouble = ""

    def take_over(self) -> bool:
        """True if it had just won the lease, and is now at work."""
        if self.clerk or not self._lease:
            return False
        self.reopen()
        self._switchboard.open(self.network, self._lease.epoch)
        if self._has_waited:
            log.warning("%s: this engine has taken over", self.network, extra={"event": "takeover"})
            tally.count("takeovers", self.network)
        elif self._trouble:
            log.warning("%s: this engine is at work again", self.network, extra={"event": "journal-back"})
        self._has_waited, self._trouble = False, ""
        return True

    def reopen(self) -> Clerk:
        """Drops all that is not committed, and goes on from the journal under the same lease."""
        if self.clerk:
            writer = self.clerk.writer
            writer.voter.carry_over(writer.field.reports())
            writer.field.abandon()
        while True:
            self._follower.follow()
            with suppress(NoAgreement):  # the next try begins with a standstill, which needs no vote
                self.clerk = Clerk(Writer(self.network, self._lease, self._follower, self._pulse.tick))
                return self.clerk

    def leave(self) -> None:
        if self.clerk and self._lease:
            clerk, self.clerk = self.clerk, None
            self._switchboard.close(self.network)
            with suppress(NoAgreement):  # the next engine goes on from the snapshot before
                clerk.writer.close()
            self._lease.release()

    def tell_health(self, beat: bool) -> None:
        if self.clerk and self._lease:
            writer = self.clerk.writer
            if beat:
                report_railway(self.network, writer.railway, writer.field, writer.journal.seq)
            figures = {"seq": float(writer.journal.seq), "epoch": self._lease.epoch}
            report(Part("engine", self.network, "active", figures=figures))
        elif self._trouble:
            report(Part("engine", self.network, "stalled", detail=UNWRITABLE))
        elif self._follower.seq is None:
            report(Part("engine", self.network, "starting"))
        else:
            report(Part("engine", self.network, "standby", figures={"seq": self._follower.seq}))

    def _step_down(self, error: db.Error) -> None:
        clerk, lease, self.clerk, self._lease = self.clerk, self._lease, None, None
        self._pulse.leases.pop(self.network, None)
        voter_for(self.network).retire()
        is_fault = not isinstance(error, LeaseLost)
        if lease:
            lease.abandon()
        if clerk:
            clerk.writer.field.abandon()
            self._switchboard.close(self.network, unwritable=is_fault)
        if not is_fault:
            log.warning("%s: this engine stands by: %s", self.network, error, extra={"event": "lease-lost"})
            return
        if not self._trouble:
            fields = {"event": "journal-failed"}
            log.error("%s: the database fails, so this engine waits: %s", self.network, error, extra=fields)
        self._trouble, self.next_look = str(error) or UNWRITABLE, time.monotonic() + RETRY
        with suppress(db.Error):
            db.connection.close()
            if lease and not clerk:  # another engine may have more luck
                lease.release()
