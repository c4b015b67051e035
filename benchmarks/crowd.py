"""A crowd of consoles that follow a corridor, and a dispatcher who works it.

The consoles run in the benchmark's process, so the time that they take to read is counted too.
"""

import asyncio
import json
import secrets
import statistics
import time
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager
from urllib.parse import urlsplit

import msgspec
from websockets.asyncio.client import connect
from websockets.exceptions import WebSocketException

ROUTE, RELEASE = "route S1.Au S1.So1", "release S1.Au"
PAUSE = 0.04  # seconds between commands
TIMEOUT = 60
RETRY = 0.25


class Message(msgspec.Struct):
    type: str
    seq: int = 0
    prev: int | None = None


_messages = msgspec.json.Decoder(Message)


class Console:
    """Like the real one, it checks that each change follows the last, and comes back when it is cut off."""

    def __init__(self, url: str, headers: dict[str, str]) -> None:
        self.seq = self.snapshots = self.gaps = 0
        self.changes: list[tuple[int, float, bytes]] = []
        self.socket = None
        self.signs_of_life: list[float] = []  # when each snapshot and heartbeat came
        self.on_lost = self.on_snapshot = lambda: None
        self.following = asyncio.create_task(self._follow(url, headers))

    def told(self, seq: int) -> tuple[float, bytes]:
        """When it heard of that entry, and in which message."""
        return next((moment, text) for reached, moment, text in self.changes if reached >= seq)

    async def _follow(self, url: str, headers: dict[str, str]) -> None:
        while True:
            try:
                async with connect(url, additional_headers=headers, max_size=None, proxy=None) as self.socket:
                    while True:
                        self._read(await self.socket.recv(decode=False))
            except (OSError, WebSocketException):
                self.socket = None
                self.on_lost()
                await asyncio.sleep(RETRY)

    def _read(self, text: bytes) -> None:
        message, now = _messages.decode(text), time.perf_counter()
        if message.type == "delta":
            self.gaps += message.prev != self.seq
            self.seq = message.seq
            self.changes.append((message.seq, now, text))
        elif message.type == "snapshot":
            self.seq = message.seq
            self.changes.append((message.seq, now, b""))
            self.snapshots += 1
            self.on_snapshot()
        if message.type in ("snapshot", "heartbeat"):
            self.signs_of_life.append(now)


@asynccontextmanager
async def crowd(url: str, headers: dict[str, str], count: int) -> AsyncIterator[list[Console]]:
    consoles = [Console(url, headers) for _ in range(count)]
    try:
        await until(lambda: all(console.socket for console in consoles))
        yield consoles
    finally:
        for console in consoles:
            console.following.cancel()
        await asyncio.gather(*(console.following for console in consoles), return_exceptions=True)


class HttpConnection:
    """Asks on one connection. An HTTP library's own work would be counted as the server's."""

    def __init__(self, url: str, headers: dict[str, str]) -> None:
        self._url = urlsplit(url)
        lines = {"Host": self._url.netloc, "Content-Type": "application/json"} | headers
        self._headers = "".join(f"{name}: {value}\r\n" for name, value in lines.items())
        self._streams = None

    async def call(self, method: str, path: str, body: bytes = b"") -> tuple[int, bytes]:
        """Again, if the connection is lost."""
        head = f"{method} {self._url.path}{path} HTTP/1.1\r\n{self._headers}"
        while True:
            self._streams = self._streams or await asyncio.open_connection(self._url.hostname, self._url.port)
            reader, writer = self._streams
            try:
                writer.write(f"{head}Content-Length: {len(body)}\r\n\r\n".encode() + body)
                answer = (await reader.readuntil(b"\r\n\r\n")).lower()
                length = int(answer.split(b"content-length:")[1].split()[0])
                return int(answer.split()[1]), await reader.readexactly(length)
            except (OSError, EOFError):
                self.close()

    def close(self) -> None:
        if self._streams:
            self._streams[1].close()
            self._streams = None


class Dispatcher:
    """Sets a route and releases it, in turn."""

    def __init__(self, network_url: str, headers: dict[str, str]) -> None:
        self._caller = HttpConnection(network_url, headers)
        self._is_set = False

    async def command(self) -> tuple[float, int]:
        """When the next command was sent, and its place in the journal."""
        command = {"command": RELEASE if self._is_set else ROUTE, "key": secrets.token_hex(16)}
        if self._is_set:
            command |= {"confirmation": (await self._post("commands", command))["confirmation"]}
            command |= {"reason": "a benchmark"}
        else:
            while (await self._post("commands/check", {"command": ROUTE}))["obstacles"]:
                await asyncio.sleep(PAUSE)
        await asyncio.sleep(PAUSE)
        sent = time.perf_counter()
        answer = await self._post("commands", command)
        assert answer.get("accepted"), answer
        self._is_set = not self._is_set
        return sent, answer["seq"]

    async def tell(self, consoles: list[Console]) -> float:
        """Milliseconds from the next command until all those consoles know of it."""
        return (await all_told(consoles, *await self.command()))[0]

    async def finish(self) -> None:
        """Leaves the station as it was found."""
        if self._is_set:
            await self.command()

    async def _post(self, path: str, body: dict[str, str]) -> dict:
        return json.loads((await self._caller.call("POST", path, json.dumps(body).encode()))[1])


async def all_told(consoles: list[Console], sent: float, seq: int) -> tuple[float, bytes]:
    """Milliseconds until the last was told, and in which message."""
    await until(lambda: all(console.seq >= seq for console in consoles))
    moment, text = max(console.told(seq) for console in consoles)
    for console in consoles:
        console.changes.clear()
    return 1000 * (moment - sent), text


async def until(condition) -> None:
    async with asyncio.timeout(TIMEOUT):
        while not condition():
            await asyncio.sleep(0.02)


def p99(times: list[float]) -> float:
    return statistics.quantiles(times, n=100, method="inclusive")[98]


def summary(times: list[float]) -> str:
    return f"median {statistics.median(times):.1f} ms, p99 {p99(times):.1f} ms, most {max(times):.1f} ms"


def verdict(what: str, figure: float, target: float, unit: str) -> bool:
    is_met = figure <= target
    print(f"{what}: {round(figure, 2):g} {unit} (target at most {target:g}: {'met' if is_met else 'MISSED'})")
    return is_met
