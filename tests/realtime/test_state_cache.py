import asyncio
import json
from types import SimpleNamespace

import msgspec
import pytest

from ctc.engine.rpc.protocol import StateUpdate
from ctc.monitoring import counters
from ctc.realtime import state_cache
from ctc.realtime.state_cache import BACKLOG, SILENCE, SocketQueue, StateCache

pytestmark = pytest.mark.asyncio


def update(serial, whole=False, beat=False, **elements):
    clock = {"now": 0.0, "speed": 1.0, "paused": False}
    return StateUpdate("valley", serial, serial, clock, elements, {}, [], whole, beat)


class Reader:
    def __init__(self, cache, *send_now):
        self._messages = SocketQueue(cache, *send_now).messages()
        self._next = None

    async def read(self):
        """All that waits, trains aside."""
        texts = []
        while True:
            self._next = self._next or asyncio.ensure_future(anext(self._messages))
            for _ in range(3):
                await asyncio.sleep(0)
            if not self._next.done():
                self.texts = texts
                return [message for message in map(json.loads, texts) if message["type"] != "trains"]
            texts.append(self._next.result())
            self._next = None


@pytest.fixture
def clock(monkeypatch):
    clock = SimpleNamespace(now=1000.0, monotonic=lambda: clock.now)
    monkeypatch.setattr(state_cache, "time", clock)
    return clock


@pytest.fixture
def cache(clock):
    cache = StateCache()
    assert not cache.take(update(0, a={"v": 0}))
    assert cache.take(update(1, whole=True, a={"v": 1}, b={"v": 1}))
    return cache


async def test_a_change_is_encoded_once_for_all(cache):
    first, second = Reader(cache), Reader(cache)
    assert await first.read() == await second.read()
    cache.take(update(2, a={"v": 2}))
    delta = {"type": "delta", "prev": 1, "seq": 2, "elements": {"a": {"v": 2}}}
    assert await first.read() == await second.read() == [delta]
    assert first.texts[0] is second.texts[0]


async def test_the_direct_write_never_overtakes_the_queue(cache):
    taken, room = [], True

    def send_now(messages):
        taken.extend(json.loads(each)["seq"] for each in messages if room)
        return room

    reader = Reader(cache, send_now)
    await reader.read()
    cache.take(update(2))
    room = False
    cache.take(update(3))
    room = True
    cache.take(update(4))
    assert [message["seq"] for message in await reader.read()] == [3, 4]
    cache.take(update(5))
    assert (taken, await reader.read()) == ([2, 5], [])
    cache.take(update(9, whole=True, beat=True))
    assert (taken, [message["type"] for message in await reader.read()]) == ([2, 5], ["snapshot"])


async def test_a_slow_reader_gets_a_snapshot_and_holds_up_nobody(cache):
    slow, quick = Reader(cache), Reader(cache)
    await slow.read(), await quick.read()
    for serial in range(2, BACKLOG + 10):
        cache.take(update(serial, a={"v": serial}))
        assert [message["seq"] for message in await quick.read()] == [serial]
    _, snapshot = await slow.read()
    assert (snapshot["type"], snapshot["elements"]) == ("snapshot", {"a": {"v": serial}, "b": {"v": 1}})


async def test_an_overflow_is_counted_and_does_not_hide_how_far_behind_the_reader_is(clock):
    cache = StateCache()
    cache.take(update(1, whole=True))
    reader = Reader(cache)
    await reader.read()
    counters.take()
    for serial in range(2, BACKLOG + 10):
        cache.take(update(serial, a={"v": serial}))
    clock.now += 1
    (queue,) = cache.queues
    assert (queue.lag, counters.take()) == (1, {("console_overflows", "valley", ""): 1})
    await reader.read()
    assert queue.lag == 0


async def test_after_a_gap_nothing_is_told_until_the_whole_picture(cache):
    reader = Reader(cache)
    await reader.read()
    assert not cache.take(update(3, a={"v": 3}))
    assert not cache.take(update(4, a={"v": 4}))
    assert await reader.read() == await Reader(cache).read() == []
    cache.take(update(5, whole=True, a={"v": 4}, b={"v": 2}))
    [snapshot] = await reader.read()
    assert (snapshot["type"], snapshot["elements"]["b"]) == ("snapshot", {"v": 2})


async def test_a_picture_that_another_asked_for_is_only_a_delta(cache):
    reader = Reader(cache)
    await reader.read()
    cache.take(update(2, whole=True, a={"v": 1}, b={"v": 2}))
    assert await reader.read() == [{"type": "delta", "prev": 1, "seq": 2, "elements": {"b": {"v": 2}}}]


async def test_a_newcomer_is_not_shown_a_silent_engines_last_picture(cache, clock):
    clock.now += SILENCE + 1
    assert await Reader(cache).read() == []


async def test_a_replaced_engines_last_word_takes_no_console_back(cache):
    reader = Reader(cache)
    cache.take(update(50, whole=True, a={"v": 50}))
    await reader.read()
    cache.take(update(2, whole=True, beat=True, a={"v": 2}))
    assert await reader.read() == []
    assert cache.take(update(51, a={"v": 51}))
    assert [(message["prev"], message["seq"]) for message in await reader.read()] == [(50, 51)]


async def test_an_old_epoch_is_not_believed_even_while_the_new_engine_is_silent(cache, clock):
    cache.take(msgspec.structs.replace(update(50, whole=True, a={"v": 50}), epoch=2))
    clock.now += SILENCE + 1
    cache.take(update(7, whole=True, beat=True, a={"v": 7}))
    assert await Reader(cache).read() == []
    cache.take(update(8, whole=True, a={"v": 8}))
    assert [message["seq"] for message in await Reader(cache).read()] == [8], "it was a restore"


async def test_a_journal_restored_to_an_earlier_entry_is_followed_after_the_silence(cache, clock):
    cache.take(update(50, whole=True, a={"v": 50}))
    clock.now += SILENCE + 1
    cache.take(update(2, whole=True, a={"v": 2}))
    assert [message["seq"] for message in await Reader(cache).read()] == [2]


async def test_news_that_was_held_up_is_passed_on_but_not_vouched_for(cache, clock):
    reader = Reader(cache)
    await reader.read()
    clock.now += SILENCE + 1
    cache.take(update(2, beat=True, a={"v": 2}), age=SILENCE + 1)
    assert [message["type"] for message in await reader.read()] == ["delta"]
    newcomer = Reader(cache)
    assert await newcomer.read() == []
    cache.take(update(3, beat=True))
    assert [message["type"] for message in await reader.read()] == ["delta", "heartbeat"]
    assert [message["type"] for message in await newcomer.read()] == ["snapshot"]


async def test_a_reader_that_lags_gets_no_old_heartbeat(cache, clock):
    reader = Reader(cache)
    await reader.read()
    cache.take(update(2, beat=True, a={"v": 2}))
    clock.now += SILENCE + 1
    cache.take(update(3, beat=True, a={"v": 3}))
    told = [(message["type"], message["seq"]) for message in await reader.read()]
    assert told == [("delta", 2), ("delta", 3), ("heartbeat", 3)]
