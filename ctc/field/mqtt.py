"""A link through an MQTT broker."""

import asyncio
import logging
import math
import os
import socket
import ssl
import time
from collections import deque
from typing import Final

import aiomqtt

from ctc.field.link import BEAT, Broken, Link
from ctc.field.plan import LinkPlan
from ctc.field.ports import Place, Values
from ctc.field.schema import MqttSpec

TICK: Final = 0.02  # seconds between looks for new orders
REPEAT: Final = 2.0  # all standing orders go out again this often, for a device that has restarted
LONGEST_PAYLOAD: Final = 64

# A lost link is told once, as an alarm, and not at each try to connect.
_quiet = logging.getLogger(__name__)
_quiet.setLevel(logging.CRITICAL)


class MqttLink(Link):
    """Nothing is sent retained or with a promise of delivery: a broker must never keep an order for later."""

    def __init__(self, plan: LinkPlan, broker: MqttSpec) -> None:
        super().__init__(plan)
        self._broker = broker
        self._beats: deque[tuple[str, float]] = deque(maxlen=math.ceil(plan.timeout / BEAT) + 1)
        self._heard: dict[Place, str] = {}
        self._heard_at: dict[Place, float] = {}
        # When the newest heartbeat was sent that has come back from the broker, and from the device.
        self._returned = self._echoed = -math.inf

    async def _converse(self) -> None:
        broker, plan = self._broker, self.plan
        client = aiomqtt.Client(
            broker.host,
            int(broker.port),
            username=broker.user,
            password=os.environ.get(broker.password_from or ""),
            tls_context=ssl.create_default_context() if broker.tls else None,
            timeout=plan.timeout,
            keepalive=math.ceil(plan.timeout) * 2,
            socket_options=[(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)],
            logger=_quiet,
        )
        self._silence = "The broker does not answer."
        try:
            async with client:
                self._heard, self._heard_at = {}, {}
                self._returned, self._echoed = time.monotonic(), -math.inf
                places = (*plan.inputs, plan.heartbeat.place, plan.echo)
                await client.subscribe([(place.topic, 0) for place in places if place])
                async with asyncio.TaskGroup() as tasks:
                    listening = tasks.create_task(self._listen(client))
                    await self._speak(client)
                    listening.cancel()
        except* (aiomqtt.MqttError, Broken) as errors:
            failure: Exception = errors.exceptions[0]
        else:
            return
        if isinstance(failure, Broken):
            raise failure
        if isinstance(failure, aiomqtt.MqttCodeError) and failure.rc in (4, 5, 134, 135):
            raise Broken("The broker refuses the user or the password.")
        raise Broken("There is no connection to the broker.")

    async def _speak(self, client: aiomqtt.Client) -> None:
        sent: Values = {}
        beaten = repeated = -math.inf
        while self._is_fresh(self._returned):
            closing, orders, now = self._closing, self._orders(), time.monotonic()
            if orders is None or now - repeated >= REPEAT:
                sent, repeated = {}, now
            if orders is not None:
                for place, payload in orders.items():
                    if sent.get(place) != payload:
                        await self._publish(client, place, payload)
                sent = orders
                if now - beaten >= BEAT and not closing:
                    beaten = now
                    await self._beat(client)
            if closing:
                return
            await asyncio.sleep(TICK)
        # Whatever is still on its way is stale, and goes with the connection.
        raise aiomqtt.MqttError("the heartbeat has not come back")

    async def _beat(self, client: aiomqtt.Client) -> None:
        token = str(time.time_ns() // 1_000_000)
        self._beats.append((token, time.monotonic()))
        await self._publish(client, self.plan.heartbeat.place, token)
        if self.plan.query and self._heard.keys() != self.plan.inputs:
            await self._publish(client, self.plan.query, token)

    async def _publish(self, client: aiomqtt.Client, place: Place, payload: str | int) -> None:
        self._check_lease()
        await client.publish(place.topic, payload)

    async def _listen(self, client: aiomqtt.Client) -> None:
        async for message in client.messages:
            # The broker marks what it had in store. What it passes on live is never marked.
            if not message.retain and self._is_fresh(self._returned):
                payload = bytes(message.payload)[:LONGEST_PAYLOAD].decode(errors="replace").strip().upper()
                self._hear(Place("topic", topic=message.topic.value), payload)

    def _hear(self, place: Place, payload: str) -> None:
        plan = self.plan
        if plan.echo and not self._is_fresh(self._echoed):
            self._heard.clear()
        if place == plan.heartbeat.place:
            self._returned = max(self._returned, dict(self._beats).get(payload, -math.inf))
        elif place == plan.echo:
            self._echoed = max(self._echoed, dict(self._beats).get(payload, -math.inf))
        elif place in plan.inputs:
            self._heard[place], self._heard_at[place] = payload, time.monotonic()
        self._weigh()

    def _weigh(self) -> None:
        """With an echo a value stands for as long as the device answers; without, it must be repeated."""
        plan = self.plan
        moments = {
            place: (self._echoed if plan.echo else self._heard_at[place])
            if place in self._heard
            else -math.inf
            for place in sorted(plan.inputs)
        }
        moments = ({plan.echo: self._echoed} if plan.echo else {}) | moments
        moments[plan.heartbeat.place] = self._returned
        oldest = min(moments, key=moments.__getitem__)
        self._silence = f"Nothing fresh has come on {oldest.topic}."
        self._confirm(self._heard, moments[oldest])
