"""The connections that a web process's requests share.

psycopg's own pool waits longer after each failure, and so comes back well after the database has.
"""

import threading
import time
from collections.abc import Callable
from contextlib import suppress

from psycopg import OperationalError

from ctc.common.database.link import Link

MOST = 10
TIMEOUT = 5  # seconds to wait for one
REST = 0.25  # seconds for which one failure to connect stands for all, so that requests do not pile up


class Pool:
    def __init__(self) -> None:
        self._free = threading.BoundedSemaphore(MOST)
        self._idle: list[Link] = []
        self._resting_until = 0.0

    def take(self, connect: Callable[[], Link]) -> Link:
        if not self._free.acquire(timeout=TIMEOUT):
            raise OperationalError(f"all {MOST} connections of this process are in use")
        try:
            return self._kept() or self._new(connect)
        except BaseException:
            self._free.release()
            raise

    def put_back(self, link: Link) -> None:
        if link.is_idle:
            self._idle.append(link)
        else:
            link.close()
            self._forget_all()  # what broke one has probably broken the others
        self._free.release()

    def _kept(self) -> Link | None:
        with suppress(IndexError):
            while True:
                if not (link := self._idle.pop()).is_lost:
                    return link
                link.close()
        return None

    def _new(self, connect: Callable[[], Link]) -> Link:
        if time.monotonic() < self._resting_until:
            raise OperationalError("it could not be reached a moment ago")
        try:
            return connect()
        except OperationalError:
            self._resting_until = time.monotonic() + REST
            raise

    def _forget_all(self) -> None:
        with suppress(IndexError):
            while True:
                self._idle.pop().close()
