"""The engines that are at work on a database already, when a program starts on it."""

import os
import time
from collections.abc import Collection
from contextlib import suppress
from typing import Any

import redis

from ctc.engine.rpc import client
from ctc.journal.lease import database_time
from ctc.journal.models import Tenure
from interlocking.signals.power import BRIDGED
from stations.errors import BadInput

POLL = 0.05  # seconds
TIMEOUT = 3  # for an engine to find its way back to Redis


def at_work() -> set[str]:
    """The networks whose lease is being renewed. An engine that was just killed is soon told from those."""
    if not os.environ.get("DATABASE_URL"):
        return set()  # the data folder's lock keeps all others out
    first = waited_for = _beats()
    working: set[str] = set()
    gives_up = time.monotonic() + BRIDGED
    while waited_for.keys() - working and time.monotonic() < gives_up:
        time.sleep(POLL)
        waited_for = _beats()
        working |= {network for network, beat in waited_for.items() if beat != first.get(network)}
    return working


def _beats() -> dict[str, int]:
    held = Tenure.objects.exclude(holder="").filter(alive__gt=database_time() - BRIDGED)
    return dict(held.values_list("network", "beat"))


def require_within_reach(networks: Collection[str]) -> None:
    """A server with another Redis would take these over at the first chance, unknown to every console."""
    gives_up = time.monotonic() + TIMEOUT
    for network in sorted(networks):
        while not _is_listened_for(network):
            if time.monotonic() > gives_up:
                raise BadInput(
                    f"{network}: another server is working this network on the same database. "
                    "Stop it, or give both the same REDIS_URL so that they stand in for each other."
                )
            time.sleep(POLL)


def _is_listened_for(network: str) -> bool:
    with suppress(redis.RedisError):
        counts: Any = client.connection().pubsub_numsub(client.inbox(network))
        return bool(counts[0][1])
    return False
