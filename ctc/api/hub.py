"""A web process's one subscription to the engine's bulletins."""

import asyncio
import logging
import time

import msgspec
import redis.asyncio

from ctc import environment
from ctc.api.mirror import Mirror
from ctc.engine import bus
from ctc.engine.protocol import Bulletin, PublishPicture

log = logging.getLogger(__name__)

RETRY = 0.25  # seconds
PING = 0.25  # seconds between pings
DEAD = 5  # seconds without an answer to one, after which the subscription is made anew

_bulletins = msgspec.json.Decoder(Bulletin)


class Hub:
    def __init__(self) -> None:
        self.mirrors = {network: Mirror() for network in environment.networks()}
        self._asked: dict[str, float] = {}
        self._listening = asyncio.create_task(self._listen())

    def mirror(self, network: str) -> Mirror:
        """A trial's is made when it is first wanted, and those that nobody follows go then."""
        if network not in self.mirrors:
            for unused in self.mirrors.keys() - set(environment.networks()):
                if not self.mirrors[unused].followers:
                    del self.mirrors[unused]
            self.mirrors[network] = Mirror()
        return self.mirrors[network]

    async def _listen(self) -> None:
        while True:
            client = redis.asyncio.Redis.from_url(environment.redis_url(), socket_connect_timeout=1)
            try:
                async with client, client.pubsub() as subscription:
                    await subscription.subscribe(bus.bulletins())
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
                    bulletin = _bulletins.decode(data)
                    mirror = self.mirrors.get(bulletin.network)
                    if mirror and not mirror.take(bulletin, age=time.monotonic() - answered):
                        await self._ask_for_picture(client, bulletin.network)

    async def _ask_for_picture(self, client: redis.asyncio.Redis, network: str) -> None:
        if time.monotonic() - self._asked.get(network, -RETRY) >= RETRY:
            self._asked[network] = time.monotonic()
            await client.publish(bus.inbox(network), bus.sealed(network, PublishPicture()))
