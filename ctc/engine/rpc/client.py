"""How processes reach the engine, through Redis.

Requests are published, not queued: with no engine listening the sender learns so at once, and no
command lies in wait for the next one.
"""

import secrets
import time
from contextlib import suppress
from functools import cache
from typing import Any, cast

import msgspec
import redis

from ctc.common import environment
from ctc.engine.rpc.protocol import Envelope, Request
from ctc.engine.rpc.redis_clock import RedisClock

TIMEOUT = 5  # seconds for an answer
POLL_INTERVAL = 0.2  # between looks, meanwhile, at whether the engine that was asked is still the one

_clock = RedisClock()


class EngineAway(Exception):
    """No answer came. A command may have been carried out all the same; its key tells."""


class JournalAway(EngineAway):
    """The engine is there, but cannot write the journal."""


@cache
def connection() -> redis.Redis:
    pool = redis.BlockingConnectionPool.from_url(
        environment.redis_url(),
        max_connections=256,
        timeout=TIMEOUT,
        socket_timeout=2 * TIMEOUT,
        socket_connect_timeout=1,
    )
    return redis.Redis(connection_pool=pool)


def now(client: redis.Redis | None = None) -> float:
    """The time by which requests expire. It is Redis's, so that machines' clocks need not agree."""
    with suppress(redis.RedisError):
        _clock.keep_set(client or connection())
    return _clock.read()


def inbox(network: str) -> str:
    return f"{environment.installation()}:inbox:{network}"


def serving_epoch(network: str) -> str:
    """The key of the epoch whose engine was the last to open the inbox."""
    return f"{environment.installation()}:serving:{network}"


def failed_epoch(network: str) -> str:
    """And of the last whose engine gave up because the journal could not be written."""
    return f"{environment.installation()}:failed:{network}"


def updates() -> str:
    return f"{environment.installation()}:bulletins"


def sealed(network: str, request: Request, reply_to: str = "", patience: float = TIMEOUT) -> bytes:
    # The engine gives up first, which leaves it time to commit and answer.
    return msgspec.json.encode(Envelope(network, request, reply_to, _clock.read() + 0.8 * patience))


def tell(network: str, request: Request) -> None:
    _clock.keep_set(connection())
    connection().publish(inbox(network), sealed(network, request))


def ask_for_json(network: str, request: Request, patience: float = TIMEOUT) -> bytes:
    reply_to = f"{environment.installation()}:reply:{secrets.token_hex(12)}"
    try:
        _clock.keep_set(connection())
        reply = _exchange(network, sealed(network, request, reply_to, patience), request, reply_to, patience)
    except redis.RedisError as error:
        raise EngineAway from error
    if not reply:
        raise EngineAway
    return reply


def _exchange(network: str, letter: bytes, request: Request, reply_to: str, patience: float) -> bytes:
    """A paused engine still seems to listen. Once it is replaced, nobody is left waiting for it."""
    client, deadline = connection(), time.monotonic() + patience
    keys = serving_epoch(network), failed_epoch(network)
    sending = client.pipeline()
    sending.mget(keys)
    sending.publish(inbox(network), letter)
    epochs, heard = sending.execute()
    asked = epochs[0]
    while heard and (left := deadline - time.monotonic()) > 0.01:
        if reply := cast(Any, client.blpop([reply_to], min(left, POLL_INTERVAL))):
            return bytes(reply[1])
        epochs = client.mget(keys)
        if asked is not None and epochs[1] == asked == epochs[0]:
            break
        if epochs[0] != asked:
            asked = epochs[0]
            if _bears_repeating(request):
                client.publish(inbox(network), letter)
            else:
                deadline = min(deadline, time.monotonic() + POLL_INTERVAL)
    if epochs[0] is not None and epochs[0] == epochs[1]:
        raise JournalAway
    return b""


def _bears_repeating(request: Request) -> bool:
    """It only reads, or has a key: the engine that was replaced may have carried it out."""
    return bool(getattr(request, "key", "")) or type(request).__name__.startswith(("Get", "Check"))


def ask(network: str, request: Request, patience: float = TIMEOUT) -> dict[str, Any]:
    return msgspec.json.decode(ask_for_json(network, request, patience), type=dict[str, Any])
