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
from ctc.field.schema import MqttSpec
from ctc.field.wires import LIGHT, Terminal, Values
from interlocking.phrases import Phrase, tr

TICK: Final = 0.02  # seconds between looks for new orders
REPEAT: Final = 2.0  # all standing orders go out again this often, for a device that has restarted
LONGEST_PAYLOAD: Final = 200

# A lost link is told once, as an alarm, and not at each try to connect.
_quiet = logging.getLogger(__name__)
_quiet.setLevel(logging.CRITICAL)


def client_for(broker: MqttSpec, timeout: float) -> aiomqtt.Client:
    return aiomqtt.Client(
        broker.host,
        int(broker.port),
        username=broker.user,
        password=os.environ.get(broker.password_from or ""),
        tls_context=ssl.create_default_context() if broker.tls else None,
        timeout=timeout,
        keepalive=math.ceil(timeout) * 2,
        socket_options=[(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)],
        logger=_quiet,
    )


def why_refused(failure: Exception) -> Phrase:
    if isinstance(failure, aiomqtt.exceptions.MqttConnectError) and failure.rc in (4, 5, 134, 135):
        return tr("The broker refuses the user or the password.")
    return tr("There is no connection to the broker.")


def text_of(message: aiomqtt.Message) -> str:
    return bytes(message.payload)[:LONGEST_PAYLOAD].decode(errors="replace").strip()


class MqttLink(Link):
    """An MQTT client. Orders go at QoS 0 and unretained, for a broker must never keep one for later."""

    def __init__(self, plan: LinkPlan, broker: MqttSpec) -> None:
        super().__init__(plan)
        self._broker = broker
        self._beats: deque[tuple[str, float]] = deque(maxlen=math.ceil(plan.timeout / BEAT) + 1)
        self._heard: dict[Terminal, str] = {}
        self._heard_at: dict[Terminal, float] = {}
        self._retained: dict[Terminal, str] = {}  # what other programs have left on our output topics
        # When the newest heartbeat was sent that has come back from the broker, and from the device.
        self._returned = self._echoed = -math.inf

    async def _converse(self) -> None:
        plan = self.plan
        self._silence = tr("The broker does not answer.")
        try:
            async with client_for(self._broker, plan.timeout) as client:
                self._heard, self._heard_at, self._retained = {}, {}, {}
                self._returned, self._echoed = time.monotonic(), -math.inf
                terminals = (*plan.inputs, plan.heartbeat.terminal, plan.echo)
                await client.subscribe([(terminal.topic, 0) for terminal in terminals if terminal])
                async with asyncio.TaskGroup() as tasks:
                    listening = tasks.create_task(self._listen(client))
                    await self._send_orders(client)
                    listening.cancel()
        except* (aiomqtt.MqttError, Broken) as errors:
            failure: Exception = errors.exceptions[0]
        else:
            return
        raise failure if isinstance(failure, Broken) else Broken(why_refused(failure))

    async def _send_orders(self, client: aiomqtt.Client) -> None:
        sent: Values = {}
        beaten = repeated = -math.inf
        while self._is_fresh(self._returned):
            closing, orders, now = self._closing, self._orders(), time.monotonic()
            if orders is None:
                repeated = -math.inf
            else:
                if now - repeated >= REPEAT and self.plan.outputs:
                    sent, repeated = {}, now
                    # Each subscription brings what the broker has retained.
                    await client.subscribe([(terminal.topic, 0) for terminal in self.plan.outputs])
                cleared = await self._clear_retained(client, {} if closing else orders)
                for terminal, payload in orders.items():
                    if sent.get(terminal) != payload or terminal in cleared:
                        await self._publish(client, terminal, payload)
                sent = orders
                if now - beaten >= BEAT and not closing:
                    beaten = now
                    await self._beat(client)
            if closing:
                return
            await asyncio.sleep(TICK)
        # Whatever is still on its way is stale, and goes with the connection.
        raise aiomqtt.MqttError("the heartbeat has not come back")

    async def _clear_retained(self, client: aiomqtt.Client, orders: Values) -> set[Terminal]:
        """Takes other programs' retained orders off the broker, where they would outlive the server.

        A signal's is replaced by stop: JMRI takes an empty payload for an unknown aspect, and disconnects.
        A light's stays while it is right, for JMRI retains each order that it hears for one.
        """
        at_rest = self.plan.signals_at_rest
        stale = {
            terminal
            for terminal, payload in self._retained.items()
            if payload != at_rest.get(terminal) and not (payload in LIGHT and payload == orders.get(terminal))
        }
        for terminal in stale:
            del self._retained[terminal]
            await self._publish(client, terminal, at_rest.get(terminal, ""), retain=True)
        return stale

    async def _beat(self, client: aiomqtt.Client) -> None:
        token = str(time.time_ns() // 1_000_000)
        self._beats.append((token, time.monotonic()))
        await self._publish(client, self.plan.heartbeat.terminal, token)
        if self.plan.query and self._heard.keys() != self.plan.inputs:
            await self._publish(client, self.plan.query, token)

    async def _publish(
        self, client: aiomqtt.Client, terminal: Terminal, payload: str | int, *, retain: bool = False
    ) -> None:
        self._check_lease()
        await client.publish(terminal.topic, payload, retain=retain)

    async def _listen(self, client: aiomqtt.Client) -> None:
        async for message in client.messages:
            terminal = Terminal("topic", topic=message.topic.value)
            # The broker marks what it had in store. What it passes on live is never marked.
            if terminal in self.plan.outputs:
                if message.retain:
                    self._retained[terminal] = text_of(message)
            elif not message.retain and self._is_fresh(self._returned):
                self._receive(terminal, text_of(message).upper())

    def _receive(self, terminal: Terminal, payload: str) -> None:
        plan = self.plan
        if plan.echo and not self._is_fresh(self._echoed):
            self._heard.clear()
        if terminal == plan.heartbeat.terminal:
            self._returned = max(self._returned, dict(self._beats).get(payload, -math.inf))
        elif terminal == plan.echo:
            self._echoed = max(self._echoed, dict(self._beats).get(payload, -math.inf))
        elif terminal in plan.inputs:
            self._heard[terminal], self._heard_at[terminal] = payload, time.monotonic()
        self._judge_freshness()

    def _judge_freshness(self) -> None:
        """With an echo a value stands for as long as the device answers; without, it must be repeated."""
        plan = self.plan
        moments = {
            terminal: (self._echoed if plan.echo else self._heard_at[terminal])
            if terminal in self._heard
            else -math.inf
            for terminal in sorted(plan.inputs)
        }
        moments = ({plan.echo: self._echoed} if plan.echo else {}) | moments
        moments[plan.heartbeat.terminal] = self._returned
        oldest = min(moments, key=moments.__getitem__)
        self._silence = tr("Nothing fresh has come on {topic}.", oldest.topic)
        self._confirm(self._heard, moments[oldest])
