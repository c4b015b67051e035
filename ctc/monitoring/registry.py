"""The heartbeats of all processes, in Redis. Times are by Redis's clock, so machines need not agree."""

import threading
import time
from collections.abc import Collection, Iterable
from contextlib import suppress
from typing import Any

import msgspec
import redis
from msgspec.structs import replace

from ctc.common import environment
from ctc.common.redis_client import redis_client
from ctc.monitoring.status import PartStatus

REPORT_TIMEOUT = 4.0  # seconds without a report, after which a part counts as failed
BUSY_TIMEOUT = 120.0  # the same for the loop of a part that is busy with one task
LOADING_TIMEOUT = 600.0  # and of one that is starting, perhaps with a large network
STALE = 2.5  # seconds, after which a reading is believed no longer
TIMEOUT = 1.0  # for Redis
STOPPED = "stopped"  # the last state of a process that was told to end


class Heartbeat(msgspec.Struct, frozen=True):
    """One process's last report on one of its parts."""

    part: PartStatus
    process: str
    host: str
    pid: int
    memory: int | None  # bytes
    started: float  # when the process started
    since: float  # when the part took its state
    heard: float  # when the part last reported
    sent: float  # when the process last passed that on

    @property
    def field(self) -> str:
        return f"{self.part.job}/{self.process}"

    def is_fresh(self, now: float) -> bool:
        timeout = {"starting": LOADING_TIMEOUT, "busy": BUSY_TIMEOUT}.get(self.part.state, REPORT_TIMEOUT)
        # A report from the future means that the clock was put back, and proves nothing.
        return -1 < now - self.sent <= REPORT_TIMEOUT and now - self.heard <= timeout

    def shifted(self, seconds: float) -> "Heartbeat":
        times = {name: getattr(self, name) + seconds for name in ("started", "since", "heard", "sent")}
        return replace(self, **times)


def key(name: str) -> str:
    return f"{environment.installation()}:health:{name}"


def connect() -> Any:
    return redis_client(TIMEOUT)


def seconds(time: tuple[int, int]) -> float:
    return time[0] + time[1] / 1e6


_entries = msgspec.json.Decoder(Heartbeat)


class RegistryState(msgspec.Struct, frozen=True):
    """The registry, the counters and Redis's own figures, as read at one moment."""

    now: float  # by Redis's clock
    entries: list[Heartbeat] = []
    present: frozenset[str] = frozenset()  # the processes that are connected
    waiting: dict[str, float] = {}  # tasks, by queue
    unattended: dict[str, float] = {}  # seconds since a queue was last empty
    totals: dict[str, float] = {}
    figures: dict[str, float] = {}  # Redis's own
    pid: int | None = None  # Redis's
    opened: float | None = None  # when the registry began, which tells one Redis from the next
    away: float | None = None  # for how long Redis has not answered; all else is then a memory
    settling: bool = False  # it has just come back, and not every process has found it yet

    def is_alive(self, entry: Heartbeat) -> bool:
        return entry.process in self.present and entry.part.state != STOPPED and entry.is_fresh(self.now)


class RegistryReader:
    """Polls the registry. It restores what it last read to an emptied Redis, so that no loss is hidden."""

    def __init__(self, queues: Collection[str]) -> None:
        self._redis = connect()
        self._queues = queues
        self._polling = threading.Lock()
        self._last = (RegistryState(0.0), time.monotonic())
        self._failed = True
        self._opened: bytes | None = None
        self._settled = 0.0
        self._emptied = dict.fromkeys(queues, time.monotonic())

    def reading(self) -> RegistryState:
        """The last reading, aged to now. It never blocks."""
        reading, taken = self._last
        age = time.monotonic() - taken
        if self._failed or age > STALE:
            return replace(reading, now=reading.now + age, away=age)
        return reading

    def poll(self) -> None:
        with self._polling:
            try:
                self._last = (self._read(), time.monotonic())
                self._failed = False
            except (redis.RedisError, OSError):
                self._failed = True

    def remove(self, entries: Iterable[Heartbeat]) -> None:
        if fields := [entry.field for entry in entries]:
            with suppress(redis.RedisError):
                self._redis.hdel(key("parts"), *fields)

    def _read(self) -> RegistryState:
        asked = time.monotonic()
        now = seconds(self._redis.time())
        figures = {"latency": time.monotonic() - asked}
        _, opened = self._redis.pipeline().set(key("opened"), now, nx=True).get(key("opened")).execute()
        if self._opened and (self.reading().away is not None or opened != self._opened):
            self._settled = asked + REPORT_TIMEOUT
            if opened != self._opened:
                self._restore(now)
        self._opened = opened

        asking = self._redis.pipeline(transaction=False)
        asking.hvals(key("parts")).hgetall(key("totals")).time().info("server").info("memory")
        for queue in self._queues:
            asking.llen(f"{environment.installation()}:{queue}")
        written, totals, then, server, memory, *lengths = answers = asking.execute(raise_on_error=False)
        for answer in answers:
            # A hosted Redis may keep INFO to itself.
            if isinstance(answer, redis.RedisError) and answer is not server and answer is not memory:
                raise answer
        if isinstance(memory, dict):
            figures["memory"] = memory.get("used_memory_rss") or memory["used_memory"]
        waiting = dict(zip(self._queues, lengths, strict=True))
        self._emptied |= {queue: asked for queue, length in waiting.items() if not length}
        entries = decodable(written)
        return RegistryState(
            seconds(then),
            entries,
            self._present({entry.process for entry in entries}),
            waiting,
            {queue: asked - emptied for queue, emptied in self._emptied.items()},
            {name.decode(): float(total) for name, total in totals.items()},
            figures,
            server.get("process_id") if isinstance(server, dict) else None,
            float(opened),
            settling=asked < self._settled,
        )

    def _present(self, processes: set[str]) -> frozenset[str]:
        counts = self._redis.pubsub_numsub(*map(key, processes))
        return frozenset(process for process, (_, count) in zip(processes, counts, strict=True) if count)

    def _restore(self, now: float) -> None:
        """Writes the last reading back. Live processes overwrite it, and the others stay missed."""
        reading, taken = self._last
        shift = now - reading.now - (time.monotonic() - taken)
        restoring = self._redis.pipeline()
        for entry in reading.entries:
            restoring.hsetnx(key("parts"), entry.field, msgspec.json.encode(entry.shifted(shift)))
        restoring.execute()


def decodable(written: list[Any]) -> list[Heartbeat]:
    """The heartbeats that this release can read. During an upgrade, another may write others."""
    entries = []
    for each in written:
        with suppress(msgspec.DecodeError):
            entries.append(_entries.decode(each))
    return entries
