"""The right to write one network's journal. Its epoch rises at each takeover, and each commit checks it."""

import math
import time
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Self

from django.db import DatabaseError, connection, transaction

from ctc.common.database import is_postgresql
from ctc.journal.models import LeaseRecord
from interlocking.signals.power import BRIDGED

TERM = 1.0  # seconds without a renewal, after which another engine may take over
MARGIN = 0.1  # the holder stops trusting its lease that much sooner

# Every commit waits for this, and Django would take longer to compose it than the database to run it.
RENEW = (
    "UPDATE journal_tenure SET beat = beat + 1, alive = COALESCE(%s, alive) WHERE network = %s AND epoch = %s"
)

# Where there is a choice, the clock that goes on while the machine sleeps.
_STEADY = getattr(time, "CLOCK_BOOTTIME", time.CLOCK_MONOTONIC)


class LeaseLost(DatabaseError):
    """Another engine has taken over, or this one has been silent for too long to go on as it was."""


def steady_time() -> float:
    return time.clock_gettime(_STEADY)


class Lease:
    """A lease as its holder knows it. Each commit is fenced by its epoch."""

    def __init__(self, network: str, epoch: int, since: float, alive: float | None, skew: float) -> None:
        """`alive` is the last proof of life by the database's clock, which is `skew` ahead of ours."""
        self.network, self.epoch = network, epoch
        self._renewed, self._alive, self._skew = since, alive, skew
        self.is_at_work = False  # until the journal has been written, holding the lease proves nothing
        self._lost = False

    @classmethod
    def claim(cls, seen: LeaseRecord, holder: str) -> Self | None:
        """None if it has been renewed or claimed since it was seen."""
        began = steady_time()
        unchanged = LeaseRecord.objects.filter(pk=seen.pk, epoch=seen.epoch, beat=seen.beat)
        if not unchanged.update(epoch=seen.epoch + 1, holder=holder):
            return None
        return cls(seen.network, seen.epoch + 1, began, seen.alive, database_time() - time.time())

    @classmethod
    def seize(cls, network: str) -> Self:
        """For a program that has the database to itself. Such a lease never runs out."""
        record, _ = LeaseRecord.objects.get_or_create(network=network)
        LeaseRecord.objects.filter(pk=record.pk).update(epoch=record.epoch + 1)
        return cls(network, record.epoch + 1, math.inf, math.inf, 0.0)

    @property
    def age(self) -> float:
        return steady_time() - self._renewed

    def is_good(self) -> bool:
        """Whether no other engine can have taken over yet. It asks nobody, and any thread may call it."""
        return not self._lost and self.age < TERM - MARGIN

    def silence(self) -> float | None:
        """Seconds since any engine proved to be working this network; None if none ever has."""
        return None if self._alive is None else max(time.time() + self._skew - self._alive, 0)

    def renew(self) -> None:
        self._renew(proof=self.is_at_work)

    def make_sure(self) -> None:
        """Before anything is taken, answered, shown or driven."""
        while not self.is_good():
            self.renew()

    @contextmanager
    def fenced(self, *, proof: bool = True) -> Iterator[None]:
        """A transaction that stands only if the epoch is still ours.

        The check writes the row, so a takeover comes wholly before it or wholly after the commit.
        It comes last, so that on PostgreSQL a long transaction holds up no renewal.
        """
        with transaction.atomic(savepoint=False):
            yield
            self._renew(proof=proof)

    def abandon(self) -> None:
        self._lost = True

    def release(self) -> None:
        """Another engine need not wait for it to run out."""
        self.abandon()
        LeaseRecord.objects.filter(network=self.network, epoch=self.epoch).update(holder="")

    def _renew(self, *, proof: bool) -> None:
        began, alive = steady_time(), time.time() + self._skew
        # An outage is never renewed away: it is left in the row, for the next holder to find.
        if self._lost or began - self._renewed > BRIDGED:
            self.abandon()
            raise LeaseLost("its lease has run out")
        with connection.cursor() as cursor:
            cursor.execute(RENEW, [alive if proof else None, self.network, self.epoch])
            if not cursor.rowcount:
                self.abandon()
                raise LeaseLost("another engine has taken over")

        def note() -> None:
            self._renewed = max(self._renewed, began)
            if proof:
                self._alive, self.is_at_work = alive, True

        transaction.on_commit(note)


def database_time() -> float:
    if not is_postgresql():
        return time.time()
    with connection.cursor() as cursor:
        cursor.execute("SELECT extract(epoch FROM clock_timestamp())")
        return float(cursor.fetchone()[0])
