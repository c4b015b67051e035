"""Puts emulated devices on the wire: each is an MQTT client, or a unit of a Modbus server."""

import asyncio
import math
import time
from collections.abc import Coroutine, Iterator
from typing import Any, Final

import aiomqtt
from pymodbus.server import ModbusTcpServer
from pymodbus.simulator import DataType, SimData, SimDevice

from ctc.emulator.device import EmulatedDevice
from ctc.emulator.railway import Emulator
from ctc.field.link import BEAT
from ctc.field.mqtt import TICK, client_for, text_of, why_refused
from ctc.field.schema import ModbusSpec, MqttSpec
from ctc.field.wires import Terminal
from stations.errors import BadInput, Problem

TABLES: Final = {1: "coil", 5: "coil", 15: "coil", 2: "input", 3: "register"}  # by Modbus function


async def run(emulator: Emulator) -> None:
    """Runs until it is cancelled. Raises BadInput if it cannot play a link."""
    await asyncio.gather(_keep_time(emulator), *_transports(emulator.devices))


async def _keep_time(emulator: Emulator) -> None:
    while True:
        emulator.advance(time.time())
        await asyncio.sleep(TICK)


def _transports(devices: list[EmulatedDevice]) -> Iterator[Coroutine[Any, Any, None]]:
    plcs: dict[tuple[str, int], dict[int, list[EmulatedDevice]]] = {}
    for device in devices:
        spec = device.plan.device
        if isinstance(spec, ModbusSpec):
            plcs.setdefault((spec.host, int(spec.port)), {}).setdefault(int(spec.unit), []).append(device)
        elif isinstance(spec, MqttSpec):
            yield _play_mqtt(device, spec)
    yield from (_play_modbus(*each) for each in plcs.items())


async def _play_mqtt(device: EmulatedDevice, broker: MqttSpec) -> None:
    plan, trouble = device.plan, None
    while True:
        try:
            async with client_for(broker, plan.timeout) as client, asyncio.TaskGroup() as tasks:
                terminals = (*plan.outputs, plan.heartbeat.terminal, plan.query)
                await client.subscribe([(terminal.topic, 0) for terminal in terminals if terminal])
                device.say(f"{plan.name}: connected to the broker at {broker.host}, port {broker.port:g}.")
                trouble = None
                tasks.create_task(_listen(client, device))
                await _publish(client, device)
        except* aiomqtt.MqttError as errors:
            if (why := why_refused(errors.exceptions[0])) != trouble:
                device.say(f"{plan.name}: {why} It is tried again at {broker.host}, port {broker.port:g}.")
                trouble = why
        device.changes.clear()
        await asyncio.sleep(BEAT)


async def _listen(client: aiomqtt.Client, device: EmulatedDevice) -> None:
    plan = device.plan
    async for message in client.messages:
        terminal, payload = Terminal("topic", topic=message.topic.value), text_of(message)
        if terminal == plan.query:
            device.changes.extend(device.inputs.items())
        elif not message.retain:
            device.receive(terminal, payload)
            if plan.echo and terminal == plan.heartbeat.terminal:
                device.changes.append((plan.echo, payload))


async def _publish(client: aiomqtt.Client, device: EmulatedDevice) -> None:
    """Every input at first, and then its changes. With no echo, all are repeated with each beat."""
    repeat_at = -math.inf
    while True:
        if time.monotonic() >= repeat_at:
            repeat_at = math.inf if device.plan.echo else time.monotonic() + BEAT
            device.changes.extend(device.inputs.items())
        while device.changes:
            terminal, payload = device.changes.popleft()
            await client.publish(terminal.topic, payload)
        await asyncio.sleep(TICK)


async def _play_modbus(address: tuple[str, int], units: dict[int, list[EmulatedDevice]]) -> None:
    server = ModbusTcpServer([_plc(*each) for each in units.items()], address=address)
    devices, place = [each for unit in units.values() for each in unit], f"{address[0]}, port {address[1]}"
    try:
        await server.serve_forever(background=True)
    except RuntimeError:
        fault = f"cannot listen at {place}: give it an address of this computer, and a free port from 1024 up"
        raise BadInput(Problem(fault, element=devices[0].plan.name)) from None
    for device in devices:
        device.say(f"{device.plan.name}: listening at {place}.")
    try:
        while True:
            for device in (each for each in devices if not each.is_driven):
                device.changes.clear()
            await asyncio.sleep(TICK)
    finally:
        await server.shutdown()  # type: ignore[no-untyped-call]


def _plc(unit: int, devices: list[EmulatedDevice]) -> SimDevice:
    """Each round of polling finds one more change, so that none is missed however fast the trains run."""
    shown = {terminal: value for device in devices for terminal, value in device.inputs.items()}
    polled: set[Terminal] = set()

    async def access(
        function: int,
        start: int,
        address: int,
        _: int,
        memory: list[int],
        written: list[int] | list[bool] | None,
    ) -> None:
        first = Terminal(TABLES.get(function, ""), address)
        if written is not None:
            for device in devices:
                for number, level in enumerate(written, address):
                    device.receive(first._replace(number=number), int(level))
            return
        if first in polled:
            polled.clear()
            for device in devices:
                shown.update([device.changes.popleft()] if device.changes else device.inputs)
        polled.add(first)
        for (table, number, _topic), value in shown.items():
            if table == first.table == "register":
                memory[number - start] = int(value)
            elif table == first.table:
                word, bit = number // 16 - start, 1 << number % 16
                memory[word] = memory[word] | bit if value else memory[word] & ~bit

    plans = [device.plan for device in devices]
    size = 1 + max(
        each.number for plan in plans for each in (*plan.inputs, *plan.outputs, plan.heartbeat.terminal)
    )
    coils, inputs = ([SimData(0, values=[False] * size, datatype=DataType.BITS)] for _ in range(2))
    holding, others = ([SimData(0, values=[0] * size, datatype=DataType.REGISTERS)] for _ in range(2))
    return SimDevice(unit, (coils, inputs, holding, others), action=access)
