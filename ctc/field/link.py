"""The base class of links: a thread that keeps a connection to the device, and a watchdog on its inputs."""

import asyncio
import logging
import threading
import time
from abc import ABC, abstractmethod
from collections.abc import Callable
from typing import Final

from ctc.field.plan import LinkPlan
from ctc.field.wires import Values
from interlocking.phrases import Phrase, as_phrase, tr

log = logging.getLogger(__name__)

BEAT: Final = 0.5  # seconds between heartbeats, and between tries to connect
BACKLOG: Final = 1000  # changes that the engine has yet to take

News = Values | Phrase  # every input's value, or why the link is lost


class Broken(Exception):
    """The connection has failed. The message is a sentence for the event list."""


class Link(ABC):
    """One device's connection.

    The gateway calls `drive`, `take`, `close` and `abandon`. The rest runs on the link's own thread.
    """

    def __init__(self, plan: LinkPlan) -> None:
        self.plan = plan
        self.may_drive: Callable[[], bool] = lambda: True
        self._silence = tr("Nothing has been heard from it.")
        self._closing = False
        self._lock = threading.RLock()
        self._thread = threading.Thread(target=lambda: asyncio.run(self._reconnect()), daemon=True)
        self._news: list[News] = []
        self._values: Values | None = None
        self._outputs: Values | None = None
        self._lost = False
        self._proved = self._driven = 0.0

    def drive(self, outputs: Values) -> None:
        """Sets the outputs. The first call connects, and the heartbeat goes on only while the calls do."""
        with self._lock:
            self._driven = time.monotonic()
            if self._thread.ident is None:
                self._proved = self._driven
                self._thread.start()
            # What was decided before the logic knew of a loss must not go out after it.
            if not any(isinstance(each, Phrase) for each in self._news):
                self._outputs = outputs

    def take(self) -> list[News]:
        """Each change of the inputs since the last call, and each loss of the link."""
        with self._lock:
            # Here too, so that a thread which hangs cannot keep its elements known.
            if self._thread.ident is not None:
                self._check()
            news, self._news = self._news, []
        return news

    def close(self, outputs: Values) -> None:
        """Disconnects, after sending these outputs if it can."""
        if self._thread.ident is not None:
            self.drive(outputs)
            self._closing = True
            self._thread.join(self.plan.timeout)

    def abandon(self) -> None:
        """Disconnects and sends nothing more: the equipment may be another engine's by now."""
        self.may_drive, self._closing = lambda: False, True

    @abstractmethod
    async def _converse(self) -> None:
        """Runs one connection. It returns once the link is closing, and otherwise raises `Broken`."""

    def _is_fresh(self, moment: float) -> bool:
        return time.monotonic() - moment <= self.plan.timeout

    def _orders(self) -> Values | None:
        """The outputs to write. None, and so no heartbeat, while the engine stalls or has no lease."""
        with self._lock:
            return self._outputs if self._is_fresh(self._driven) and self.may_drive() else None

    def _check_lease(self) -> None:
        """Before each write, for the process may have been paused since the one before."""
        if not self.may_drive():
            raise Broken(tr("The server has missed its heartbeat."))

    def _confirm(self, values: Values, moment: float) -> None:
        """Records that the inputs had these values at that moment, or later."""
        with self._lock:
            self._check()
            if self._is_fresh(moment) and self._is_fresh(self._driven):
                self._proved, self._lost = moment, False
                if values != self._values:
                    self._values = dict(values)
                    self._news.append(self._values)
            if len(self._news) > BACKLOG:
                self._news = [tr("Its inputs change faster than they can be recorded.")]
                self._lost, self._values, self._outputs = True, None, None

    def _check(self) -> None:
        if not self._is_fresh(self._driven):
            self._lose(tr("The server has missed its heartbeat."))
        elif not self._is_fresh(self._proved):
            self._lose(self._silence)

    def _lose(self, why: Phrase | str | Broken) -> None:
        with self._lock:
            if not self._lost:
                self._lost, self._values, self._outputs = True, None, None
                self._news.append(as_phrase(why))

    async def _reconnect(self) -> None:
        while not self._closing:
            try:
                await self._converse()
                return
            except Broken as broken:
                self._lose(broken)
            except Exception:
                if not self._lost:
                    log.exception("the field link %s failed", self.plan.name)
                self._lose(tr("The server met a fault of its own."))
            await asyncio.sleep(BEAT)
