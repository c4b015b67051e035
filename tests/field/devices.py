"""The far end of a link, all on loopback: a broker, a layout, a PLC, and the cable to them."""

import asyncio
import os
import shutil
import socket
import subprocess
import threading
from contextlib import closing, suppress

import pytest
from paho.mqtt.client import CallbackAPIVersion, Client
from pymodbus.server import ModbusTcpServer
from pymodbus.simulator import DataType, SimData, SimDevice

from tests.servers import TIMEOUT, eventually, free_port

LOOPBACK = "127.0.0.1"


class Mosquitto:
    def __init__(self, folder, settings="allow_anonymous true"):
        self._program = shutil.which("mosquitto", path=f"{os.environ['PATH']}:/usr/sbin:/usr/local/sbin")
        if self._program is None:
            give_up = pytest.fail if os.environ.get("CI") == "true" else pytest.skip
            give_up("Mosquitto is not installed: `make broker` installs it")
        self.port = free_port()
        self._config = folder / "mosquitto.conf"
        self._config.write_text(f"listener {self.port} {LOOPBACK}\nlog_dest none\n{settings}\n")
        self.start()

    def start(self):
        self._process = subprocess.Popen([self._program, "-c", self._config])
        eventually(self._listens)

    def close(self):
        self._process.kill()
        self._process.wait()

    def _listens(self):
        assert self._process.poll() is None
        with suppress(OSError), socket.create_connection((LOOPBACK, self.port)):
            return True
        return False


class Layout:
    """A model railway's controller, as the manual describes one. Its points arrive at once."""

    def __init__(self, port, states, link="alf", channel=""):
        self.states, self.received, self.retained, self._link = dict(states), [], {}, link
        self._channel = channel
        subscribed = threading.Event()
        self._client = Client(CallbackAPIVersion.VERSION2)
        self._client.on_connect = lambda client, *_: client.subscribe("#")
        self._client.on_subscribe = lambda *_: subscribed.set()
        self._client.on_message = self._hear
        self._client.reconnect_delay_set(0.1, 0.1)
        self._client.connect(LOOPBACK, port)
        self._client.loop_start()
        assert subscribed.wait(TIMEOUT)

    def set(self, topic, payload):
        """Retained, as JMRI's devices publish."""
        self.states[topic] = payload
        return self._client.publish(self._channel + topic, payload, retain=True, qos=1)

    def leave(self, topic, payload):
        """An order of JMRI's own, which the broker keeps."""
        self._client.publish(topic, payload, retain=True, qos=1).wait_for_publish()

    def repeat(self):
        return [self.set(*each) for each in list(self.states.items())]

    def got(self, topic):
        return [payload for at, payload in list(self.received) if at == topic]

    def shows(self, topic):
        return (self.got(topic) or [None])[-1]

    def close(self):
        self._client.disconnect()
        self._client.loop_stop()

    def _hear(self, client, _, message):
        topic, payload = message.topic.removeprefix(self._channel), message.payload.decode(errors="replace")
        self.received.append((topic, payload))
        if message.retain:
            self.retained[topic] = payload
        if topic == f"ctc/{self._link}/heartbeat":
            client.publish(f"{self._channel}ctc/{self._link}/echo", payload)
        elif topic == f"ctc/{self._link}/query":
            self.repeat()
        elif f"{topic}/state" in self.states and payload:
            self.set(f"{topic}/state", payload)


def retained_on(broker):
    """What a device is told as it subscribes."""
    with closing(Layout(broker.port, {}, link="newcomer")) as newcomer:
        newcomer.set("end", "")  # it comes back after all that was in store
        eventually(lambda: newcomer.got("end"))
        return newcomer.retained


class Threaded:
    def __init__(self):
        self._loop = asyncio.new_event_loop()
        self._thread = threading.Thread(target=self._loop.run_forever, daemon=True)
        self._thread.start()

    def _run(self, work):
        return asyncio.run_coroutine_threadsafe(work, self._loop).result(TIMEOUT)

    def close(self):
        self._run(self._end())
        self._loop.call_soon_threadsafe(self._loop.stop)
        self._thread.join()
        self._loop.close()


class Logo(Threaded):
    """A pymodbus server with the addresses of a LOGO! 8."""

    def __init__(self):
        super().__init__()
        self.port, self.inputs, self.counter = free_port(), set(), 0
        self._run(self._start())

    async def _start(self):
        bits = [[SimData(first, values=[False] * 128, datatype=DataType.BITS)] for first in (8192, 0)]
        words = [[SimData(0, values=[0], datatype=DataType.REGISTERS)] for _ in range(2)]
        device = SimDevice(1, (*bits, *words), action=self._sense)
        self._server = ModbusTcpServer(device, address=(LOOPBACK, self.port))
        await self._server.serve_forever(background=True)

    async def _sense(self, function, _start, _address, _count, registers, _values):
        if function in (2, 3):
            registers[0] = self.counter if function == 3 else sum(1 << each - 1 for each in [*self.inputs])

    def coil(self, address):
        return self._run(self._server.async_getValues(1, 1, address))[0]

    @property
    def outputs(self):
        """The numbers of the Qs that are on."""
        return {n + 1 for n, on in enumerate(self._run(self._server.async_getValues(1, 1, 8192, 20))) if on}

    async def _end(self):
        await self._server.shutdown()


class Cable(Threaded):
    """While it is cut nothing passes and nothing is closed. Mended, it delivers all that it held up."""

    def __init__(self, far_port):
        super().__init__()
        self._far_port, self.is_cut, self._ends = far_port, False, set()
        self._server = self._run(asyncio.start_server(self._join, LOOPBACK, 0))
        self.port = self._server.sockets[0].getsockname()[1]

    async def _join(self, near_reader, near_writer):
        self._ends.add(asyncio.current_task())
        with suppress(asyncio.CancelledError):
            far_reader, far_writer = await asyncio.open_connection(LOOPBACK, self._far_port)
            await asyncio.gather(self._carry(near_reader, far_writer), self._carry(far_reader, near_writer))

    async def _carry(self, reader, writer):
        try:
            while data := await reader.read(4096):
                while self.is_cut:
                    await asyncio.sleep(0.01)
                writer.write(data)
        except OSError:
            pass
        finally:
            writer.close()

    async def _end(self):
        self._server.close()
        for end in self._ends:
            end.cancel()
        await asyncio.gather(*self._ends, return_exceptions=True)
