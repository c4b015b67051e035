"""Connections to Redis for those who cannot wait long for it."""

from typing import Any

import redis

from ctc.common import environment


def impatient(seconds: float, **options: Any) -> redis.Redis:
    """A client of its own, which gives Redis that long to connect and to answer."""
    return redis.Redis.from_url(
        environment.redis_url(), socket_timeout=seconds, socket_connect_timeout=seconds, **options
    )
