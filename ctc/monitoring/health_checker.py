"""A web process's health checks: of the whole system, and of its own sockets."""

import logging
import socket
import threading
import time
from collections import Counter
from collections.abc import Callable, Iterable
from functools import cache
from urllib.parse import urlsplit

from django.db import DatabaseError
from django.http import HttpRequest
from msgspec.structs import replace

from ctc.accounts.credential_cache import CredentialCache
from ctc.accounts.models import User
from ctc.accounts.users import credential_in
from ctc.celery import ON_DEMAND, QUEUES
from ctc.common import environment
from ctc.monitoring import history
from ctc.monitoring.assessment import Assessment, Expected, assess
from ctc.monitoring.database import DatabaseProbe
from ctc.monitoring.effects import Level, PartHealth
from ctc.monitoring.registry import RegistryReader, RegistryState
from ctc.monitoring.reporter import PROCESS, own_entries
from ctc.monitoring.status import ConsoleGroup, PartStatus, report
from ctc.web.errors import ApiError
from interlocking.phrases import tr

log = logging.getLogger(__name__)

INTERVAL = 0.5  # seconds
CHANNELS = "ABC"


class HealthChecker:
    """Polls the registry and the database in the background, so that asking it never hangs."""

    def __init__(self, while_database_answers: Callable[[], None]) -> None:
        self.level: Level = "ok"
        self.registry = RegistryReader(QUEUES)
        self.probe = DatabaseProbe(while_database_answers)
        self._redis_host = urlsplit(environment.redis_url()).hostname or socket.gethostname()
        self._troubles: set[str] = set()
        self._first_poll = threading.Event()
        self._watcher = history.FailureWatcher()
        self._opened: float | None = None

    def start(self) -> None:
        history.start()
        threading.Thread(target=self._run, name="health checker", daemon=True).start()

    def assess(self) -> Assessment:
        self._first_poll.wait(2 * INTERVAL)
        database = self.probe.status()
        expected = Expected(
            environment.networks(),
            environment.engines_for_each_network(),
            environment.web_processes(),
            CHANNELS if environment.channels() > 1 else "",
            {queue: queue not in ON_DEMAND for queue in QUEUES},
        )
        return assess(self._reading(), database, expected, self._redis_host)

    def forget(self, process: str) -> bool:
        """Stops missing a process that is gone for good. False if no such process is missed."""
        reading = self.registry.reading()
        gone = [each for each in reading.entries if each.process == process and not reading.is_alive(each)]
        self.registry.remove(gone)
        self.registry.poll()
        return bool(gone)

    def _reading(self) -> RegistryState:
        """The registry's state, with this process's own heartbeats at first hand."""
        reading = self.registry.reading()
        others = [entry for entry in reading.entries if entry.process != PROCESS]
        present = reading.present if reading.away is None else frozenset()
        return replace(reading, entries=others + own_entries(reading.now), present=present | {PROCESS})

    def _run(self) -> None:
        while True:
            try:
                self.registry.poll()
                self._first_poll.set()
                kinds = {entry.part.kind for entry in self.registry.reading().entries}
                # Not before: a new server's database is still being made, and must be left alone.
                if "engine" in kinds or self.probe.is_started:
                    self._record(self.assess())
            except Exception:
                log.exception("the system's health could not be read")
                self.level = "degraded"
            time.sleep(INTERVAL)

    def _record(self, assessment: Assessment) -> None:
        self.level = assessment.level
        now, opened = time.time(), self.registry.reading().opened
        self._watcher.see(assessment.parts, assessment.replaced, now)
        if self._opened not in (None, opened):
            history.record(PartHealth("redis", "", "ok", "restarted", host=self._redis_host), now, now)
        self._opened = opened
        self.registry.remove(assessment.obsolete)
        troubles = {
            " ".join(filter(None, (each.kind, each.network, each.name))) + f": {each.state}"
            for each in assessment.parts
            if each.effect
        }
        if troubles != self._troubles:
            self._troubles = troubles
            fields = {"event": "health", "health": self.level, "troubles": sorted(troubles)}
            log.info("the system's health is %s", self.level, extra=fields)


_credentials = CredentialCache()


@cache
def health_checker() -> HealthChecker:
    return HealthChecker(_credentials.copy)


def report_web(sockets: Iterable[tuple[str, str, float]]) -> None:
    """Reports this web process. Each socket is its user, its network, and its lag in seconds."""
    ranked = sorted(sockets)
    counts = Counter((user, network) for user, network, _ in ranked)
    slowest = {(user, network): behind for user, network, behind in ranked}
    consoles = [ConsoleGroup(*who, count, round(slowest[who], 1)) for who, count in counts.items()]
    report(PartStatus("web", "", "serving", figures={"consoles": len(ranked)}, consoles=consoles))


def authenticate_with_fallback(request: HttpRequest, authenticate: Callable[[], User | None]) -> User | None:
    """Authenticates a request, from cached credentials while the database is away."""
    credential = credential_in(request.headers)
    if health_checker().probe.status().away is not None and (user := _credentials.user_of(credential)):
        return user
    try:
        return authenticate()
    except DatabaseError:
        if user := _credentials.user_of(credential):
            return user
        raise ApiError(503, tr("The database does not answer. Try again.")) from None
