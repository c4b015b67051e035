"""Renews an engine's leases for as long as its loop is turning, or is merely busy."""

import faulthandler
import math
import threading
import time
from contextlib import suppress
from functools import partial

from django import db

from ctc.common.database import is_postgresql
from ctc.engine.failover.holders import HUNG
from ctc.journal.lease import Lease, LeaseLost

RENEWAL = 0.15  # seconds between renewals; a commit counts as one
LOOK = 0.05
STILL = 0.45  # a loop that has neither turned nor computed for this long is taken to be hung
BUSY = 5.0  # and so is one that has computed for this long without turning


class Effort:
    """Tells a busy loop from a hung one."""

    def __init__(self) -> None:
        self._used = self._computed = 0.0

    def is_at_work(self, now: float, ticked: float, cpu_time: float) -> bool:
        if cpu_time != self._used:
            self._used, self._computed = cpu_time, now
        return now - max(ticked, self._computed) < STILL and now - ticked < BUSY


class LeaseRenewer:
    """Make it on the loop's thread."""

    def __init__(self) -> None:
        self.leases: dict[str, Lease] = {}
        self._ticked, self._armed = time.monotonic(), -math.inf
        self._cpu_time = time.process_time
        if hasattr(time, "pthread_getcpuclockid"):
            self._cpu_time = partial(time.clock_gettime, time.pthread_getcpuclockid(threading.get_ident()))
        threading.Thread(target=self._beat, name="pulse", daemon=True).start()

    def tick(self) -> None:
        """The loop is alive. Call it in each turn, and during any long wait."""
        self._ticked = time.monotonic()
        if self._ticked - self._armed > 1:
            self._armed = self._ticked
            # It says where it hangs, and ends. This works even if no Python code can run any more.
            faulthandler.dump_traceback_later(HUNG, exit=True)

    def _beat(self) -> None:
        effort = Effort()
        while True:
            time.sleep(LOOK)
            if effort.is_at_work(time.monotonic(), self._ticked, self._cpu_time()):
                self._renew()

    def _renew(self) -> None:
        # The loop finds out for itself that a lease is no longer good.
        for lease in list(self.leases.values()):
            try:
                if lease.age > RENEWAL:
                    _spare_the_disk()
                    lease.renew()
            except LeaseLost:
                pass
            except db.Error:
                with suppress(db.Error):
                    db.connection.close()


def _spare_the_disk() -> None:
    """A renewal that a power cut loses only makes the outage seem longer."""
    if db.connection.connection is None:
        with db.connection.cursor() as cursor:
            cursor.execute(
                "SET synchronous_commit = off" if is_postgresql() else "PRAGMA synchronous = NORMAL"
            )
