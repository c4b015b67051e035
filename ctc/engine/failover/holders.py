"""Lease holders: an engine process's name, and what one can find out about another by its name."""

import hashlib
import os
import secrets
import socket
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any

from django.db import connection
from django.db.backends.base.base import BaseDatabaseWrapper

from ctc.common.database import is_postgresql

HUNG = 20  # seconds, after which an engine that does nothing is ended and started again
LOCK_TIMEOUT = 3000  # ms; a commit must fail before its command's sender gives up
LONGEST_PAUSE = 5000  # ms within a transaction, where there is no standby to end it sooner


@cache
def own_name() -> str:
    return f"ctc-engine {_pid_namespace()} {os.getpid()} {secrets.token_hex(4)}"


def has_ended(holder: str) -> bool:
    """Whether that process has ended. Known only on its own machine."""
    if pid := _local_pid(holder):
        try:
            os.kill(pid, 0)
        except ProcessLookupError:
            return True
        except PermissionError:
            return False
    return _state(holder) == "Z"


def is_running(holder: str) -> bool:
    """Whether that process runs, or waits for a core or the disk. Known only on its own machine."""
    return _state(holder) in ("R", "D")


def end_transactions_of(holder: str) -> None:
    """Ends its open transactions, which would hold up its successor. On SQLite the watchdog does."""
    if holder and is_postgresql():
        with connection.cursor() as cursor:
            cursor.execute(
                "SELECT pg_terminate_backend(pid) FROM pg_stat_activity "
                "WHERE application_name = %s AND xact_start IS NOT NULL AND pid <> pg_backend_pid()",
                [holder],
            )


def prepare_session(connection: BaseDatabaseWrapper, **_: Any) -> None:
    """Names an engine's new database connection, and sets its time-outs."""
    with connection.cursor() as cursor:
        if connection.vendor == "postgresql":
            cursor.execute(
                "SELECT set_config('application_name', %s, false), set_config('lock_timeout', %s, false), "
                "set_config('idle_in_transaction_session_timeout', %s, false)",
                [own_name(), str(LOCK_TIMEOUT), str(LONGEST_PAUSE)],
            )
        else:
            cursor.execute(f"PRAGMA busy_timeout = {LOCK_TIMEOUT}")


@cache
def _pid_namespace() -> str:
    """A name shared by the processes that see each other under the same pids."""
    facts = [socket.gethostname()]
    with suppress(OSError):
        facts.append(str(Path("/proc/self/ns/pid").readlink()))
        facts.append(Path("/proc/sys/kernel/random/boot_id").read_text())
    return hashlib.sha256(" ".join(facts).encode()).hexdigest()[:16]


def _local_pid(holder: str) -> int | None:
    words = holder.split()
    return int(words[2]) if words[1:2] == [_pid_namespace()] else None


def _state(holder: str) -> str:
    with suppress(OSError, IndexError):
        if pid := _local_pid(holder):
            return Path(f"/proc/{pid}/stat").read_text().rpartition(")")[2].split()[0]
    return ""
