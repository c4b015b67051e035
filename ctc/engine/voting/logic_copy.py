"""A channel's own copy of one network's logic."""

import logging
import secrets

import msgspec

from ctc.engine.voting.ballots import Batch, Digest, Start
from interlocking import Indications, Interlocking
from interlocking.messages import Input
from interlocking.plan import Plan
from stations.reader import parse_network
from stations.table import derive_plan

log = logging.getLogger(__name__)

_inputs = msgspec.json.Decoder(list[tuple[float, Input]])


class LogicCopy:
    def __init__(self) -> None:
        self.session = ""
        self.number = 0
        self.digest = Digest()
        self._table: tuple[str, Plan] | None = None  # with the source that it was derived from
        self._failed = False

    def take(self, batch: Batch) -> bool:
        """False if it is not the next one: it has come twice, or after a gap."""
        known = batch.sender.session == self.session
        if batch.start:
            if known and batch.number <= self.number:
                return False
        elif not known or batch.number != self.number + 1:
            return False
        try:
            if batch.start:
                self._load(batch.start, anew=known)
            if not self._failed:
                self._compute(batch)
        except Exception:
            log.exception("%s: batch %d failed", batch.sender.network, batch.number)
            self._failed = True
        if self._failed:
            self.digest = Digest(secrets.token_bytes())  # it agrees with nobody, not even another failure
        self.session, self.number = batch.sender.session, batch.number
        return True

    def _load(self, start: Start, *, anew: bool) -> None:
        """A channel that was shut out keeps nothing, for the fault may lie in its control table."""
        if anew or self._table is None or self._table[0] != start.source:
            self._table = start.source, derive_plan(parse_network(start.source))
        self._logic = Interlocking(self._table[1])
        self._logic.restore(msgspec.json.decode(start.state))
        self._indications = Indications(self._logic)
        self.digest, self._failed = Digest(start.digest), False

    def _compute(self, batch: Batch) -> None:
        for now, message in _inputs.decode(batch.inputs):
            outcome = self._logic.handle(message, now)
            self.digest.add_result(outcome, self._indications.changes(outcome), outcome.notices)
        if batch.audit:
            self.digest.add_state(self._logic)
        self.digest.end_batch()
