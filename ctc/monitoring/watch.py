"""A web process's reading of the register. It remembers, so an emptied Redis hides no loss."""

import threading
import time
from collections.abc import Collection, Iterable
from contextlib import suppress
from dataclasses import dataclass, field, replace
from typing import Any

import msgspec
import redis

from ctc.common import environment
from ctc.monitoring import registry
from ctc.monitoring.registry import SILENCE, STOPPED, Entry, key

STALE = 2.5  # seconds, after which a reading is believed no longer

_entries = msgspec.json.Decoder(Entry)


@dataclass(frozen=True, slots=True)
class Reading:
    now: float  # by Redis's clock
    entries: list[Entry] = field(default_factory=list)
    present: frozenset[str] = frozenset()  # the processes that are connected
    waiting: dict[str, float] = field(default_factory=dict)  # tasks, by queue
    unattended: dict[str, float] = field(default_factory=dict)  # seconds since a queue was last empty
    totals: dict[str, float] = field(default_factory=dict)
    figures: dict[str, float] = field(default_factory=dict)  # Redis's own
    pid: int | None = None  # Redis's
    away: float | None = None  # for how long Redis has not answered; all else is then a memory
    settling: bool = False  # it has just come back, and not every process has found it yet

    def is_alive(self, entry: Entry) -> bool:
        return entry.process in self.present and entry.part.state != STOPPED and entry.is_fresh(self.now)


class Watch:
    def __init__(self, queues: Collection[str]) -> None:
        self._redis = registry.connect()
        self._queues = queues
        self._looking = threading.Lock()
        self._last = (Reading(0.0), time.monotonic())
        self._failed = True
        self._opened: bytes | None = None  # when the register began, which tells one Redis from the next
        self._settled = 0.0
        self._emptied = dict.fromkeys(queues, time.monotonic())

    def reading(self) -> Reading:
        """The last one, brought up to now. It never waits."""
        reading, taken = self._last
        age = time.monotonic() - taken
        if self._failed or age > STALE:
            return replace(reading, now=reading.now + age, away=age)
        return reading

    def look(self) -> None:
        with self._looking:
            try:
                self._last = (self._read(), time.monotonic())
                self._failed = False
            except (redis.RedisError, OSError):
                self._failed = True

    def strike_out(self, entries: Iterable[Entry]) -> None:
        if fields := [entry.field for entry in entries]:
            with suppress(redis.RedisError):
                self._redis.hdel(key("parts"), *fields)

    def _read(self) -> Reading:
        asked = time.monotonic()
        now = registry.seconds(self._redis.time())
        figures = {"latency": time.monotonic() - asked}
        _, opened = self._redis.pipeline().set(key("opened"), now, nx=True).get(key("opened")).execute()
        if self._opened and (self.reading().away is not None or opened != self._opened):
            self._settled = asked + SILENCE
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
        entries = _understood(written)
        return Reading(
            registry.seconds(then),
            entries,
            self._present({entry.process for entry in entries}),
            waiting,
            {queue: asked - emptied for queue, emptied in self._emptied.items()},
            {name.decode(): float(total) for name, total in totals.items()},
            figures,
            server.get("process_id") if isinstance(server, dict) else None,
            settling=asked < self._settled,
        )

    def _present(self, processes: set[str]) -> frozenset[str]:
        counts = self._redis.pubsub_numsub(*map(key, processes))
        return frozenset(process for process, (_, count) in zip(processes, counts, strict=True) if count)

    def _restore(self, now: float) -> None:
        """Those that are alive write over this. The others are still missed, and since the right time."""
        reading, taken = self._last
        shift = now - reading.now - (time.monotonic() - taken)
        restoring = self._redis.pipeline()
        for entry in reading.entries:
            restoring.hsetnx(key("parts"), entry.field, msgspec.json.encode(entry.shifted(shift)))
        restoring.execute()


def _understood(written: list[Any]) -> list[Entry]:
    """During an upgrade, another release may write what this one cannot read."""
    entries = []
    for each in written:
        with suppress(msgspec.DecodeError):
            entries.append(_entries.decode(each))
    return entries
