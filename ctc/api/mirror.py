"""A web process's copy of one network, and the sockets that follow it.

Each message is encoded once, however many sockets there are, and no socket can hold up another.
"""

import asyncio
import time
from collections import deque
from collections.abc import AsyncGenerator, Callable, Sequence
from typing import Any

import msgspec

from ctc.api.vitals import lookout
from ctc.engine.protocol import Bulletin, View
from ctc.health import tally
from ctc.journal.events import iso_time

BACKLOG = 256  # messages that may wait for one socket
SILENCE = 2  # seconds; news that is older, or a copy that has had none for longer, is not vouched for
HEARTBEAT = '{"type":"heartbeat"'

Shortcut = Callable[[tuple[str, ...]], bool]  # sends the messages at once, or says that it cannot


class Mirror:
    def __init__(self) -> None:
        self.followers: set[Follower] = set()
        self.network = ""  # once a bulletin has come
        self._last: Bulletin | None = None
        self._heard = 0.0
        self._seq = self._epoch = self._stray = 0
        self._elements: dict[str, View] = {}
        self._trains: dict[str, View] = {}
        self._outlook: list[str] = []  # as a message, once there is one
        self._snapshot: list[str] = []

    def take(self, bulletin: Bulletin, age: float = 0) -> bool:
        """False if something was missed, so that only a whole picture can help.

        `age` is the longest that the bulletin can have been on its way.
        """
        if self._is_stray(bulletin) or (bulletin.seq < self._seq and self._is_current()):
            return True  # the last word of an engine that has been replaced
        if age > SILENCE:
            bulletin = msgspec.structs.replace(bulletin, beat=False)
        last, self._last = self._last, None
        if last and (bulletin.serial != last.serial + 1 or bulletin.edition != last.edition):
            last = None
        if last is None and not bulletin.whole:
            return False
        messages = self._changes(last, bulletin) if last else []
        if bulletin.outlook:
            self._outlook = [_message("outlook", outlook=bulletin.outlook)]
            messages += self._outlook
        self._apply(bulletin)
        if age <= SILENCE:
            self._heard = time.monotonic()
        news = tuple(messages)
        for follower in self.followers:
            if last is None:
                follower.start_over()
            follower.offer(news)
        return True

    def snapshot(self) -> list[str]:
        """What a socket starts with; nothing, while the copy may not be true."""
        last = self._last
        if last is None or not self._is_current():
            return []
        if not self._snapshot:
            now = iso_time(last.clock["now"])
            self._snapshot = [
                _message(
                    "snapshot",
                    seq=last.seq,
                    time=now,
                    clock=last.clock,
                    edition=last.edition,
                    elements=self._elements,
                ),
                _message("trains", trains=self._trains, whole=True),
                *self._outlook,
            ]
        return self._snapshot

    def _is_stray(self, bulletin: Bulletin) -> bool:
        """A woken engine can send one bulletin under its old lease. One on a restored database goes on."""
        if bulletin.epoch >= self._epoch:
            return False
        before, self._stray = self._stray, bulletin.serial
        return bulletin.serial != before + 1

    def _is_current(self) -> bool:
        return time.monotonic() - self._heard <= SILENCE

    def _changes(self, last: Bulletin, bulletin: Bulletin) -> list[str]:
        elements, messages = bulletin.elements, []
        if bulletin.whole:
            elements = {name: view for name, view in elements.items() if self._elements.get(name) != view}
        if elements or bulletin.seq != last.seq:
            messages.append(_message("delta", prev=last.seq, seq=bulletin.seq, elements=elements))
        if bulletin.events:
            messages.append(_message("events", events=bulletin.events))
        if bulletin.trains or bulletin.whole:
            messages.append(_message("trains", trains=bulletin.trains, whole=bulletin.whole))
        if any(bulletin.clock[field] != last.clock[field] for field in ("speed", "paused")):
            messages.append(_message("clock", clock=bulletin.clock))
        if bulletin.beat:
            trouble = {} if (level := lookout().level) == "ok" else {"system": level}
            messages.append(_message("heartbeat", seq=bulletin.seq, clock=bulletin.clock, **trouble))
        return messages

    def _apply(self, bulletin: Bulletin) -> None:
        if bulletin.whole:
            self._elements, self._trains = {}, {}
        self._elements |= bulletin.elements
        for number, view in bulletin.trains.items():
            if view is None:
                self._trains.pop(number, None)
            else:
                self._trains[number] = view
        self.network, self._epoch = bulletin.network, bulletin.epoch
        self._last, self._seq, self._snapshot = bulletin, bulletin.seq, []


class Follower:
    """One socket's queue. If that overflows it is dropped, and a fresh snapshot takes its place.

    A socket that keeps up needs no queue, and is told by the shortcut.
    """

    def __init__(self, mirror: Mirror, shortcut: Shortcut = lambda _: False) -> None:
        self._mirror, self._shortcut = mirror, shortcut
        self._is_idle = False  # nothing is queued, or on its way from the queue to the socket
        self._queue: deque[tuple[float, str]] = deque()  # each with when it began to wait
        self._needs_snapshot = True
        self._dropped: float | None = None  # when the oldest message of an overflow began to wait
        self._woken = asyncio.Event()

    @property
    def behind(self) -> float:
        """Seconds for which a message has been waiting."""
        return time.monotonic() - self._queue[0][0] if self._queue else 0

    @property
    def lag(self) -> float:
        """The same, but a message that an overflow has dropped counts until the snapshot is taken."""
        return self.behind if self._dropped is None else time.monotonic() - self._dropped

    def offer(self, messages: tuple[str, ...]) -> None:
        if self._is_idle and self._shortcut(messages):
            return
        self._is_idle = False
        if not self._needs_snapshot:
            self._enqueue(messages)
            if len(self._queue) > BACKLOG:
                tally.count("console_overflows", self._mirror.network)
                self._dropped = self._queue[0][0]
                self.start_over()
        self._woken.set()

    def start_over(self) -> None:
        self._queue.clear()
        self._needs_snapshot, self._is_idle = True, False

    async def messages(self) -> AsyncGenerator[str, None]:
        self._mirror.followers.add(self)
        try:
            while True:
                self._woken.clear()
                if self._needs_snapshot:
                    self._enqueue(self._mirror.snapshot())
                    self._needs_snapshot, self._dropped = not self._queue, None
                while self._queue:
                    is_late, (_, message) = self.behind > SILENCE, self._queue.popleft()
                    # A console that lags this far must say that it is stale.
                    if not (is_late and message.startswith(HEARTBEAT)):
                        yield message
                self._is_idle = not self._needs_snapshot
                await self._woken.wait()
        finally:
            self._mirror.followers.discard(self)

    def _enqueue(self, messages: Sequence[str]) -> None:
        now = time.monotonic()
        self._queue.extend((now, message) for message in messages)


def _message(kind: str, **fields: Any) -> str:
    return msgspec.json.encode({"type": kind, **fields}).decode()
