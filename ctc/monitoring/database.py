"""The database probe. It has a thread of its own, so that a hung database holds up nothing else."""

import logging
import shutil
import socket
import threading
import time
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from pathlib import Path

from django.db import Error, connection

log = logging.getLogger(__name__)

INTERVAL = 1.0  # seconds
TIMEOUT = 2.0  # for an answer


@dataclass(frozen=True, slots=True)
class DatabaseStatus:
    kind: str
    host: str
    figures: dict[str, float] = field(default_factory=dict)
    away: float | None = None  # for how long it has not answered


class DatabaseProbe:
    def __init__(self, while_it_answers: Callable[[], None]) -> None:
        self._while_it_answers = while_it_answers
        self._last = DatabaseStatus(connection.display_name, _host())
        self._answered = 0.0
        self._asked: float | None = None  # while it waits for an answer
        self._failed = False
        self._started = threading.Lock()
        self._first = threading.Event()

    @property
    def is_started(self) -> bool:
        return self._started.locked()

    def status(self) -> DatabaseStatus:
        """The latest result. The first call starts the probe, and waits for it."""
        if self._started.acquire(blocking=False):
            threading.Thread(target=self._run, name="database probe", daemon=True).start()
        self._first.wait(TIMEOUT + INTERVAL)
        self._first.set()
        now, asked = time.monotonic(), self._asked
        hung = asked is not None and now - asked > TIMEOUT
        if hung or self._failed:
            return replace(self._last, figures={}, away=now - self._answered)
        return self._last

    def _run(self) -> None:
        self._answered = time.monotonic()
        while True:
            self._asked = time.monotonic()
            try:
                self._last = replace(self._last, figures=_measure())
                self._while_it_answers()
                self._answered, self._failed = time.monotonic(), False
            except (Error, OSError) as error:
                log.debug("the database does not answer: %s", error)
                self._failed = True
                connection.close()
            self._asked = None
            self._first.set()
            time.sleep(INTERVAL)


def _host() -> str:
    host: str = connection.settings_dict["HOST"]
    return host if host and not host.startswith("/") else socket.gethostname()


def _measure() -> dict[str, float]:
    with connection.cursor() as cursor:
        asked = time.monotonic()
        cursor.execute("SELECT count(*) FROM django_migrations")
        cursor.fetchone()
        figures = {"latency": time.monotonic() - asked}
        if connection.vendor == "postgresql":
            cursor.execute("SELECT pg_database_size(current_database())")
            figures["size"] = cursor.fetchone()[0]
    if connection.vendor == "sqlite":
        path = Path(connection.settings_dict["NAME"])
        log_file = path.with_name(f"{path.name}-wal")
        figures["size"] = path.stat().st_size + (log_file.stat().st_size if log_file.exists() else 0)
        figures["free"] = shutil.disk_usage(path.parent).free
    return figures
