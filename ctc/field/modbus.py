"""A link to a PLC over Modbus TCP."""

import asyncio
import logging
import math
import time
from collections.abc import Iterable
from typing import Final

from pymodbus import ModbusException
from pymodbus.client import AsyncModbusTcpClient
from pymodbus.pdu import ModbusPDU

from ctc.field.link import BEAT, Broken, Link
from ctc.field.plan import LinkPlan
from ctc.field.schema import ModbusSpec
from ctc.field.wires import Terminal, Values
from interlocking.phrases import tr

LONGEST_RUN: Final = 120  # a request has room for 125 registers

# A lost link is told once, as an alarm, and not at each try to connect.
logging.getLogger("pymodbus").setLevel(logging.CRITICAL)


class ModbusLink(Link):
    def __init__(self, plan: LinkPlan, plc: ModbusSpec) -> None:
        super().__init__(plan)
        self._plc, self._unit = plc, int(plc.unit)
        self._silence = tr("The PLC does not answer.")
        # With no inputs to read, the heartbeat's coil shows that the PLC is there.
        self._polled = _runs(plan.inputs or [plan.heartbeat.terminal])

    async def _converse(self) -> None:
        plc = self._plc
        client = AsyncModbusTcpClient(
            plc.host, port=int(plc.port), timeout=self.plan.timeout, retries=0, reconnect_delay=0
        )
        try:
            if not await client.connect():
                raise Broken(tr("There is no connection to the PLC."))
            await self._poll(client)
        except (ModbusException, OSError):
            raise Broken(tr("The PLC does not answer.")) from None
        finally:
            client.close()

    async def _poll(self, client: AsyncModbusTcpClient) -> None:
        sent: Values = {}
        beaten, level = -math.inf, False
        while client.connected:
            closing, orders, now = self._closing, self._orders(), time.monotonic()
            if orders is not None:
                # At each beat all are written again, for a PLC that has restarted.
                beat = now - beaten >= BEAT
                changed = {coil for coil, value in orders.items() if beat or sent.get(coil) != value}
                await self._write(client, orders, changed)
                sent = orders
                if beat and not closing:
                    beaten, level = now, not level
                    terminal, value = self.plan.heartbeat.write(level)
                    await self._write(client, {terminal: value}, {terminal})
            if closing:
                return
            # Only a PLC that takes orders counts as there.
            if beaten > -math.inf:
                asked = time.monotonic()
                self._confirm(await self._read(client), asked)
            await asyncio.sleep(self._plc.poll)
        raise Broken(tr("There is no connection to the PLC."))

    async def _write(self, client: AsyncModbusTcpClient, orders: Values, changed: set[Terminal]) -> None:
        """Neighbouring coils go in one request, so that a signal's lights change together."""
        for run in _runs(orders) if changed else ():
            if not changed.isdisjoint(run):
                levels = [bool(orders[terminal]) for terminal in run]
                self._check_lease()
                _checked(await client.write_coils(run[0].number, levels, device_id=self._unit), run)

    async def _read(self, client: AsyncModbusTcpClient) -> Values:
        readers = {
            "input": client.read_discrete_inputs,
            "coil": client.read_coils,
            "register": client.read_holding_registers,
        }
        values: dict[Terminal, int] = {}
        for run in self._polled:
            table, first, _ = run[0]
            answer = _checked(await readers[table](first, count=len(run), device_id=self._unit), run)
            read = answer.registers if table == "register" else answer.bits
            if len(read) < len(run):
                raise Broken(tr("The PLC refuses {table} {number}.", table, first))
            values.update(zip(run, map(int, read), strict=False))
        return {terminal: values[terminal] for terminal in self.plan.inputs}


def _checked(answer: ModbusPDU, run: list[Terminal]) -> ModbusPDU:
    if answer.isError():
        raise Broken(tr("The PLC refuses {table} {number}.", run[0].table, run[0].number))
    return answer


def _runs(terminals: Iterable[Terminal]) -> list[list[Terminal]]:
    """Consecutive addresses, with no gaps: what lies between two addresses is not ours, and may not exist."""
    runs: list[list[Terminal]] = []
    for each in sorted(terminals):
        if runs and runs[-1][-1] == Terminal(each.table, each.number - 1) and len(runs[-1]) < LONGEST_RUN:
            runs[-1].append(each)
        else:
            runs.append([each])
    return runs
