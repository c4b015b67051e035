"""The watchdog: it kills a suspended child that holds up the others."""

import logging
import os
import sqlite3
import subprocess
import time
from collections.abc import Mapping
from contextlib import closing, suppress
from pathlib import Path

from django.conf import settings

from ctc.engine.failover.holders import HUNG

log = logging.getLogger(__name__)

LOCK_SUSPICION = 0.5  # seconds, after which a paused process is suspected of holding SQLite's write lock
LOCK_TIMEOUT = 0.3  # no sound transaction holds it for this long

Process = subprocess.Popen[bytes]


class Watchdog:
    def __init__(self) -> None:
        self._paused_since: dict[int, float] = {}

    def poll(self, children: Mapping[Process, str]) -> None:
        """`children` are given with their names."""
        now = time.monotonic()
        paused = [process for process in children if _is_paused(process)]
        self._paused_since = {each.pid: self._paused_since.get(each.pid, now) for each in paused}
        for process in paused:
            lasted, words = now - self._paused_since[process.pid], str(process.args)
            if lasted > HUNG and "'engine'" in words:
                _end(process, children[process], "has been paused for too long")
            elif lasted > LOCK_SUSPICION and "'ctc.processes.child'" in words and _holds_write_lock(process):
                _end(process, children[process], "is paused, and keeps the database locked")


def _is_paused(process: Process) -> bool:
    with suppress(ChildProcessError, AttributeError):  # macOS has `waitid` only from Python 3.13
        state = os.waitid(os.P_PID, process.pid, os.WSTOPPED | os.WNOHANG | os.WNOWAIT)
        return state is not None and state.si_code == os.CLD_STOPPED
    return False


def _holds_write_lock(process: Process) -> bool:
    """Infers that the suspended process holds SQLite's write lock, from the lock's staying held."""
    database = settings.DATABASES["default"] if settings.configured else {}
    if not database.get("ENGINE", "").endswith("sqlite3"):
        return False
    try:
        existing = f"{Path(database['NAME']).resolve().as_uri()}?mode=rw"
        with closing(sqlite3.connect(existing, timeout=LOCK_TIMEOUT, uri=True)) as probe:
            probe.execute("BEGIN IMMEDIATE")
    except sqlite3.Error as error:
        return error.sqlite_errorname.startswith("SQLITE_BUSY") and _is_paused(process)
    return False


def _end(process: Process, name: str, why: str) -> None:
    log.warning("The %s %s, so it is ended.", name, why, extra={"event": "watchdog", "child": process.pid})
    process.kill()
