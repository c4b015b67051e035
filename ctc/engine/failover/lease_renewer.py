"""The thread that renews an engine's leases, for as long as the engine's loop is alive."""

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

RENEWAL_INTERVAL = 0.15  # seconds between renewals; a commit counts as one
POLL_INTERVAL = 0.05
IDLE_TIMEOUT = 0.45  # a loop that has neither turned nor computed for this long is taken to be hung
BUSY_TIMEOUT = 5.0  # and so is one that has computed for this long without turning


class LoopActivity:
    """Tells a busy loop from a hung one."""

    def __init__(self) -> None:
        self._used = self._computed = 0.0

    def is_alive(self, now: float, ticked: float, cpu_time: float) -> bool:
        if cpu_time != self._used:
            self._used, self._computed = cpu_time, now
        return now - max(ticked, self._computed) < IDLE_TIMEOUT and now - ticked < BUSY_TIMEOUT


class LeaseRenewer:
    """Renews leases in the background. Create it on the loop's thread, whose CPU time it measures."""

    def __init__(self) -> None:
        self.leases: dict[str, Lease] = {}
        self._ticked, self._armed = time.monotonic(), -math.inf
        self._cpu_time = time.process_time
        if hasattr(time, "pthread_getcpuclockid"):
            self._cpu_time = partial(time.clock_gettime, time.pthread_getcpuclockid(threading.get_ident()))
        threading.Thread(target=self._run, name="lease renewer", daemon=True).start()

    def tick(self) -> None:
        """Notes that the loop is alive. Call it in each turn, and during any long wait."""
        self._ticked = time.monotonic()
        if self._ticked - self._armed > 1:
            self._armed = self._ticked
            # It says where it hangs, and ends. This works even if no Python code can run any more.
            faulthandler.dump_traceback_later(HUNG, exit=True)

    def _run(self) -> None:
        activity = LoopActivity()
        while True:
            time.sleep(POLL_INTERVAL)
            if activity.is_alive(time.monotonic(), self._ticked, self._cpu_time()):
                self._renew()

    def _renew(self) -> None:
        # The loop finds out for itself that a lease is no longer good.
        for lease in list(self.leases.values()):
            try:
                if lease.age > RENEWAL_INTERVAL:
                    _disable_fsync()
                    lease.renew()
            except LeaseLost:
                pass
            except db.Error:
                with suppress(db.Error):
                    db.connection.close()


def _disable_fsync() -> None:
    """Lets this thread commit without a flush: a lost renewal only makes an outage seem longer."""
    if db.connection.connection is None:
        with db.connection.cursor() as cursor:
            cursor.execute(
                "SET synchronous_commit = off" if is_postgresql() else "PRAGMA synchronous = NORMAL"
            )
