"""Redis's clock, which every machine of a system can read."""

import math
import time
from typing import Any

import redis

GOOD_FOR = 2.0  # seconds between readings
SLOWEST = 0.25  # a reading that took longer says little


class RedisClock:
    def __init__(self) -> None:
        self._ahead = time.time() - time.monotonic()  # of the monotonic clock
        self._set_at = -math.inf

    def read(self) -> float:
        return time.monotonic() + self._ahead

    def keep_set(self, client: redis.Redis) -> None:
        if (asked := time.monotonic()) - self._set_at < GOOD_FOR:
            return
        reading: Any = client.time()
        answered = time.monotonic()
        if answered - asked < SLOWEST:
            self._ahead = reading[0] + reading[1] / 1e6 - (asked + answered) / 2
            self._set_at = answered
