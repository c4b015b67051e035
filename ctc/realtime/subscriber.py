"""A web process's one subscription to the engine's bulletins."""

import asyncio
import logging
import time

import msgspec
import redis.asyncio

from ctc.common import environment
from ctc.engine.rpc import client as bus
from ctc.engine.rpc.protocol import PublishPicture, StateUpdate
from ctc.realtime.state_cache import StateCache

log = logging.getLogger(__name__)

RETRY = 0.25  # seconds
PING = 0.25  # seconds between pings
DEAD = 5  # seconds without an answer to one, after which the subscription is made anew

_updates = msgspec.json.Decoder(StateUpdate)


class Subscriber:
    def __init__(self) -> None:
        self.mirrors = {network: StateCache() for network in environment.networks()}
        self._asked: dict[str, float] = {}
        self._listening = asyncio.create_task(self._listen())

    def mirror(self, network: str) -> StateCache:
        """A trial's is made when it is first wanted, and those that nobody follows go then."""
        if network not in self.mirrors:
            for unused in self.mirrors.keys() - set(environment.networks()):
                if not self.mirrors[unused].followers:
                    del self.mirrors[unused]
            self.mirrors[network] = StateCache()
        return self.mirrors[network]

    async def _listen(self) -> None:
        while True:
            client = redis.asyncio.Redis.from_url(environment.redis_url(), socket_connect_timeout=1)
            try:
                async with client, client.pubsub() as subscription:
                    await subscription.subscribe(bus.updates())
                    await self._follow(client, subscription)
            except Exception as error:
                if not isinstance(error, redis.RedisError | OSError):
                    log.exception("the subscription failed")
                await asyncio.sleep(RETRY)

    async def _follow(self, client: redis.asyncio.Redis, subscription: redis.asyncio.client.PubSub) -> None:
        """Bulletins pile up while this process or Redis is held up, and must not then pass for news.

        A ping's answer queues behind them, so whatever follows it is younger than the ping. That takes no
        agreement between two machines' clocks.
        """
        pinged = answered = time.monotonic()
        while time.monotonic() - answered < DEAD:
            if answered == pinged and time.monotonic() - pinged >= PING:
                pinged = time.monotonic()
                await subscription.ping()
            match await subscription.get_message(timeout=PING):
                case {"type": "pong"}:
                    answered = pinged
                case {"type": "subscribe"}:
                    for network in list(self.mirrors):
                        await self._ask_for_picture(client, network)
                case {"type": "message", "data": data}:
                    update = _updates.decode(data)
                    mirror = self.mirrors.get(update.network)
                    if mirror and not mirror.take(update, age=time.monotonic() - answered):
                        await self._ask_for_picture(client, update.network)

    async def _ask_for_picture(self, client: redis.asyncio.Redis, network: str) -> None:
        if time.monotonic() - self._asked.get(network, -RETRY) >= RETRY:
            self._asked[network] = time.monotonic()
            await client.publish(bus.inbox(network), bus.encode(network, PublishPicture()))
