"""How processes reach the engine, through Redis.

Requests are published, not queued: with no engine listening the sender learns so at once, and no
command lies in wait for the next one.
"""

import secrets
from contextlib import suppress
from functools import cache
from typing import Any

import msgspec
import redis

from ctc import environment
from ctc.engine.common_clock import CommonClock
from ctc.engine.protocol import Envelope, Request

PATIENCE = 5  # seconds for an answer

_clock = CommonClock()


class EngineAway(Exception):
    """No answer came. A command may have been carried out all the same; its key tells."""


@cache
def connection() -> redis.Redis:
    pool = redis.BlockingConnectionPool.from_url(
        environment.redis_url(),
        max_connections=256,
        timeout=PATIENCE,
        socket_timeout=2 * PATIENCE,
        socket_connect_timeout=1,
    )
    return redis.Redis(connection_pool=pool)


def now() -> float:
    """The time by which requests expire. It is Redis's, so that machines' clocks need not agree."""
    with suppress(redis.RedisError):
        _clock.keep_set(connection())
    return _clock.read()


def inbox(network: str) -> str:
    return f"{environment.installation()}:inbox:{network}"


def bulletins() -> str:
    return f"{environment.installation()}:bulletins"


def sealed(network: str, request: Request, reply_to: str = "", patience: float = PATIENCE) -> bytes:
    # The engine gives up first, which leaves it time to commit and answer.
    return msgspec.json.encode(Envelope(network, request, reply_to, _clock.read() + 0.8 * patience))


def tell(network: str, request: Request) -> None:
    _clock.keep_set(connection())
    connection().publish(inbox(network), sealed(network, request))


def ask_for_json(network: str, request: Request, patience: float = PATIENCE) -> bytes:
    reply_to = f"{environment.installation()}:reply:{secrets.token_hex(12)}"
    try:
        _clock.keep_set(connection())
        heard = connection().publish(inbox(network), sealed(network, request, reply_to, patience))
        reply: Any = heard and connection().blpop([reply_to], patience)
    except redis.RedisError as error:
        raise EngineAway from error
    if not reply or not reply[1]:
        raise EngineAway
    return bytes(reply[1])


def ask(network: str, request: Request, patience: float = PATIENCE) -> dict[str, Any]:
    return msgspec.json.decode(ask_for_json(network, request, patience), type=dict[str, Any])
