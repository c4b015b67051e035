"""A web process's standing watch on the whole system. Asking it costs no round trip, and never hangs."""

import logging
import socket
import threading
import time
from collections.abc import Callable
from dataclasses import replace
from urllib.parse import urlsplit

from ctc.celery import ON_DEMAND, QUEUES
from ctc.common import environment
from ctc.monitoring.assessment import Assessment, Expected, assess
from ctc.monitoring.database import Probe
from ctc.monitoring.findings import Level
from ctc.monitoring.reporter import PROCESS, own_entries
from ctc.monitoring.watch import Reading, Watch

log = logging.getLogger(__name__)

INTERVAL = 0.5  # seconds
CHANNELS = "ABC"


class Lookout:
    def __init__(self, while_database_answers: Callable[[], None]) -> None:
        self.level: Level = "ok"
        self.watch = Watch(QUEUES)
        self.probe = Probe(while_database_answers)
        self._queues = {queue: queue not in ON_DEMAND for queue in QUEUES}
        self._channels = CHANNELS if environment.channels() > 1 else ""
        self._redis_host = urlsplit(environment.redis_url()).hostname or socket.gethostname()
        self._troubles: set[str] = set()
        self._first_look = threading.Event()

    def start(self) -> None:
        threading.Thread(target=self._run, name="lookout", daemon=True).start()

    def assess(self) -> Assessment:
        self._first_look.wait(2 * INTERVAL)
        database = self.probe.sounding()
        expected = Expected(
            environment.networks(),
            environment.engines_for_each_network(),
            environment.web_processes(),
            self._channels,
            self._queues,
        )
        return assess(self._reading(), database, expected, self._redis_host)

    def forget(self, process: str) -> bool:
        """Stops missing a process that is gone for good. False if no such process is missed."""
        reading = self.watch.reading()
        gone = [each for each in reading.entries if each.process == process and not reading.is_alive(each)]
        self.watch.strike_out(gone)
        self.watch.look()
        return bool(gone)

    def _reading(self) -> Reading:
        """This process knows of itself at first hand, and without Redis of nobody else."""
        reading = self.watch.reading()
        others = [entry for entry in reading.entries if entry.process != PROCESS]
        present = reading.present if reading.away is None else frozenset()
        return replace(reading, entries=others + own_entries(reading.now), present=present | {PROCESS})

    def _run(self) -> None:
        while True:
            try:
                self.watch.look()
                self._first_look.set()
                kinds = {entry.part.kind for entry in self.watch.reading().entries}
                # Not before: a new server's database is still being made, and must be left alone.
                if "engine" in kinds or self.probe.is_started:
                    self._take_stock(self.assess())
            except Exception:
                log.exception("the system's health could not be read")
                self.level = "degraded"
            time.sleep(INTERVAL)

    def _take_stock(self, assessment: Assessment) -> None:
        self.level = assessment.level
        self.watch.strike_out(assessment.spent)
        troubles = {
            " ".join(filter(None, (each.kind, each.network, each.name))) + f": {each.state}"
            for each in assessment.findings
            if each.effect
        }
        if troubles != self._troubles:
            self._troubles = troubles
            fields = {"event": "health", "health": self.level, "troubles": sorted(troubles)}
            log.info("the system's health is %s", self.level, extra=fields)
