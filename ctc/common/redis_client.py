"""Redis clients with a time-out."""

from typing import Any

import redis

from ctc.common import environment


def redis_client(seconds: float, **options: Any) -> redis.Redis:
    """A client of its own, which gives Redis that long to connect and to answer."""
    return redis.Redis.from_url(
        environment.redis_url(), socket_timeout=seconds, socket_connect_timeout=seconds, **options
    )
