"""Rate limits for each user or address."""

import os
from functools import cache

import redis
from limits import RateLimitItemPerSecond
from limits.storage import MemoryStorage, RedisStorage
from limits.strategies import MovingWindowRateLimiter

from ctc.common import environment
from ctc.web.errors import ApiError
from interlocking.phrases import Phrase, tr

TIMEOUT = 0.25  # seconds for Redis


class RateLimit:
    """Allows each sender `burst` requests in a moving window that averages `rate` a second.

    Redis counts for all web processes together. While it is away each counts alone, so that the limit holds.
    """

    def __init__(self, rate: float, burst: int, refusal: Phrase | None = None, *, name: str) -> None:
        self._limit = RateLimitItemPerSecond(burst, round(burst / rate), namespace=name)
        self._refusal = refusal or tr("Too many commands: a user may send {rate:g} a second.", rate)

    def spend(self, sender: str) -> None:
        """Counts one request, or raises a 429."""
        try:
            allowed = _limiter(os.environ.get("REDIS_URL")).hit(self._limit, sender)
        except redis.RedisError:
            allowed = _limiter(None).hit(self._limit, sender)
        if not allowed:
            raise ApiError(429, self._refusal)


@cache
def _limiter(url: str | None) -> MovingWindowRateLimiter:
    if not url:
        return MovingWindowRateLimiter(MemoryStorage())
    prefix = f"{environment.installation()}:rate"
    return MovingWindowRateLimiter(
        RedisStorage(url, key_prefix=prefix, socket_timeout=TIMEOUT, socket_connect_timeout=TIMEOUT)
    )
