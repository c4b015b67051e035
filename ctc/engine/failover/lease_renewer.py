"""The thread that renews an engine's leases, for as long as the engine's loop is alive."""

import faulthandler
import math
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from functools import partial

from django import db

from ctc.common.database import is_postgresql
from ctc.engine.failover.holders import HUNG
from ctc.journal.lease import Lease, LeaseLost
from ctc.monitoring.registry import LOADING_TIMEOUT

RENEWAL_INTERVAL = 0.15  # seconds between renewals; a commit counts as one
POLL_INTERVAL = 0.05
IDLE_TIMEOUT = 0.45  # a loop that has neither turned nor computed for this long is taken to be hung
BUSY_TIMEOUT = 5.0  # and so is one that has computed for this long without turning


class LoopActivity:
    """Tells a busy loop from a hung one."""

    def __init__(self) -> None:
        self._used = self._computed = 0.0

    def is_alive(
        self, now: float, ticked: float, cpu_time: float, busy_timeout: float = BUSY_TIMEOUT
    ) -> bool:
        if cpu_time != self._used:
            self._used, self._computed = cpu_time, now
        return now - max(ticked, self._computed) < IDLE_TIMEOUT and now - ticked < busy_timeout


class LeaseRenewer:
    """Renews leases in the background. Create it on the loop's thread, whose CPU time it measures."""

    def __init__(self) -> None:
        self.leases: dict[str, Lease] = {}
        self._ticked, self._armed = time.monotonic(), -math.inf
        self._arming = threading.Lock()
        self._is_loading = False
        self._cpu_time = time.process_time
        if hasattr(time, "pthread_getcpuclockid"):
            self._cpu_time = partial(time.clock_gettime, time.pthread_getcpuclockid(threading.get_ident()))
        threading.Thread(target=self._run, name="lease renewer", daemon=True).start()

    def tick(self) -> None:
        """Notes that the loop is alive. Call it in each turn, and during any long wait."""
        self._ticked = time.monotonic()
        self._put_off_exit(self._ticked)

    @contextmanager
    def loading(self) -> Iterator[None]:
        """A large network takes long to load, and meanwhile computing is the loop's only sign of life."""
        self._is_loading = True
        try:
            yield
        finally:
            self.tick()
            self._is_loading = False

    def _put_off_exit(self, now: float) -> None:
        if now - self._armed > HUNG / 20:
            with self._arming:
                self._armed = now
                # It says where it hangs, and ends. This works even if no Python code can run any more.
                faulthandler.dump_traceback_later(HUNG, exit=True)

    def _run(self) -> None:
        activity = LoopActivity()
        while True:
            time.sleep(POLL_INTERVAL)
            now, cpu_time, leases = time.monotonic(), self._cpu_time(), list(self.leases.values())
            is_loading = self._is_loading and activity.is_alive(now, self._ticked, cpu_time, LOADING_TIMEOUT)
            if is_loading:
                self._put_off_exit(now)
            if activity.is_alive(now, self._ticked, cpu_time):
                self._renew(leases)
            elif is_loading:  # a network that is at work is being neglected, and that must show as an outage
                self._renew([lease for lease in leases if not lease.is_at_work])

    def _renew(self, leases: list[Lease]) -> None:
        # The loop finds out for itself that a lease is no longer good.
        for lease in leases:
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
