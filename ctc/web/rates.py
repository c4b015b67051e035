"""Limits on how often one sender may ask."""

import os
import threading
import time
from functools import cache

import redis
from ninja.errors import HttpError
from redis.commands.core import Script

from ctc.common import environment

TIMEOUT = 0.25  # seconds for Redis
TOO_MANY_COMMANDS = "Too many commands: a user may send {rate:g} a second."

# The bucket of `RateLimit`, in one step and by one clock. It is forgotten once it would be full again.
SPEND = """
local rate, burst, clock = tonumber(ARGV[1]), tonumber(ARGV[2]), redis.call('TIME')
local now, kept = clock[1] + clock[2] / 1e6, redis.call('HMGET', KEYS[1], 'left', 'then')
local left = math.min((kept[1] or burst) + math.max(now - (kept[2] or now), 0) * rate, burst)
if left < 1 then return 0 end
redis.call('HSET', KEYS[1], 'left', left - 1, 'then', now)
return redis.call('EXPIRE', KEYS[1], math.ceil(burst / rate))
"""


class RateLimit:
    """A bucket for each sender, which fills at a steady rate.

    One with a name is kept in Redis, for all web processes together. While Redis is away each has its own.
    """

    MOST_KEPT = 10_000

    def __init__(self, rate: float, burst: float, refusal: str = TOO_MANY_COMMANDS, name: str = "") -> None:
        self._rate, self._burst, self._name = rate, burst, name
        self._refusal = refusal.format(rate=rate)
        self._buckets: dict[str, tuple[float, float]] = {}
        self._lock = threading.Lock()

    def spend(self, sender: str) -> None:
        if not (self._spend_here(sender) and self._spend_everywhere(sender)):
            raise HttpError(429, self._refusal)

    def _spend_here(self, sender: str) -> bool:
        with self._lock:
            now = time.monotonic()
            left, then = self._buckets.get(sender, (self._burst, now))
            left = min(left + (now - then) * self._rate, self._burst)
            if left < 1:
                return False
            self._buckets[sender] = (left - 1, now)
            if len(self._buckets) > self.MOST_KEPT:
                del self._buckets[next(iter(self._buckets))]
            return True

    def _spend_everywhere(self, sender: str) -> bool:
        if not (self._name and (url := os.environ.get("REDIS_URL"))):
            return True
        bucket = f"{environment.installation()}:rate:{self._name}:{sender}"
        try:
            return bool(_spending(url)([bucket], [self._rate, self._burst]))
        except redis.RedisError:
            return True


@cache
def _spending(url: str) -> Script:
    client = redis.Redis.from_url(url, socket_timeout=TIMEOUT, socket_connect_timeout=TIMEOUT)
    return client.register_script(SPEND)
