"""Daphne, with four things that it lacks: a limit on a request's size, a status for a refused WebSocket,
a `send` that waits for a slow reader instead of buffering for it without end, and a shortcut to a quick one.
"""

import asyncio
import socket
from functools import lru_cache, partial
from http import HTTPStatus
from typing import Any

# Daphne must be the first to import Twisted, for it chooses the reactor.
from daphne.server import Server  # isort: skip
from autobahn.websocket.protocol import PreparedMessage
from autobahn.websocket.types import ConnectionDeny
from daphne.http_protocol import HTTPFactory, WebRequest
from django.conf import settings
from twisted.internet import reactor
from twisted.internet.task import LoopingCall

from ctc.monitoring.web_process import lookout
from ctc.realtime.consumer import report_sockets
from ctc.web.errors import error

LARGEST_SOCKET_MESSAGE = 4096  # bytes; a client has nothing to say there
HANDSHAKE = 20  # seconds; whoever is turned away from a crowd only comes back and swells it


class LimitedRequest(WebRequest):  # type: ignore[misc]
    """Twisted stores a whole body before the application hears of it, so the limit must be here."""

    _size = 0

    def gotLength(self, length: int | None) -> None:
        self._parsePOSTFormSubmission = False  # Django does that, and does not hold up the sockets for it
        super().gotLength(length)
        if length and length > settings.MAX_UPLOAD_SIZE:
            self._refuse()

    def handleContentChunk(self, data: bytes) -> None:
        self._size += len(data)
        if self._size > settings.MAX_UPLOAD_SIZE:
            self._refuse()
        else:
            super().handleContentChunk(data)

    def _refuse(self) -> None:
        if not self.transport.disconnecting:
            response = error(413, "The request is too large.")
            response["Content-Length"], response["Connection"] = len(response.content), "close"
            self.transport.write(b"HTTP/1.1 413 Content Too Large\r\n" + response.serialize())
            self.transport.loseConnection()


class LimitedFactory(HTTPFactory):  # type: ignore[misc]
    def buildProtocol(self, address: Any) -> Any:
        channel = super().buildProtocol(address)
        channel.requestFactory = LimitedRequest
        return channel

    def log(self, request: Any) -> None:
        """Twisted would word a line for a log that Daphne throws away."""


class BackPressure:
    """Twisted shuts it while a connection's buffer is full."""

    def __init__(self) -> None:
        self.open = asyncio.Event()
        self.open.set()

    def pauseProducing(self) -> None:
        self.open.clear()

    def resumeProducing(self) -> None:
        self.open.set()

    stopProducing = resumeProducing


class WebServer(Server):  # type: ignore[misc]
    def __init__(self, application: Any, listener: socket.socket) -> None:
        super().__init__(
            application,
            endpoints=["inherited"],
            ready_callable=lambda: self._adopt(listener),
            websocket_timeout=-1,
            websocket_handshake_timeout=HANDSHAKE,
            websocket_max_message_size=LARGEST_SOCKET_MESSAGE,
            websocket_max_frame_size=LARGEST_SOCKET_MESSAGE,
        )
        # Daphne insists on an endpoint, but has none for an inherited socket of any family.
        self.endpoints: list[str] = []

    def _adopt(self, listener: socket.socket) -> None:
        reactor.adoptStreamPort(listener.fileno(), listener.family, LimitedFactory(self))

    def create_application(self, protocol: Any, scope: dict[str, Any]) -> Any:
        if scope["type"] == "websocket":
            scope["shortcut"] = partial(_send_at_once, protocol)
        return super().create_application(protocol, scope)

    async def handle_reply(self, protocol: Any, message: dict[str, Any]) -> None:
        match message["type"]:
            case "websocket.send":
                await protocol.valve.open.wait()
                # Autobahn's own `send` would frame it for each socket, and hold a snapshot to the
                # limit on what comes in.
                if protocol.state == protocol.STATE_OPEN:
                    protocol.transport.write(_frame(message["text"]))
            case "http.response.body" if message.get("more_body"):
                if protocol.producer is None and protocol.channel:
                    protocol.registerProducer(BackPressure(), True)
                if protocol.producer:
                    await protocol.producer.open.wait()
                await super().handle_reply(protocol, message)
            case "http.response.body" if protocol.producer and protocol.channel:
                protocol.unregisterProducer()
                await super().handle_reply(protocol, message)
            case "websocket.accept":
                protocol.valve = BackPressure()
                protocol.transport.unregisterProducer()
                protocol.transport.registerProducer(protocol.valve, True)
                await super().handle_reply(protocol, message)
            case "websocket.http.response.start":
                status = HTTPStatus(message["status"])
                denial = ConnectionDeny(status.value, status.phrase)  # type: ignore[no-untyped-call]
                protocol.handshake_deferred.errback(denial)
                del protocol.handshake_deferred
                self.protocol_disconnected(protocol)
            case _:
                await super().handle_reply(protocol, message)


def _send_at_once(protocol: Any, messages: tuple[str, ...]) -> bool:
    """Twisted would first ask the kernel whether there is room, which costs more than the sending."""
    transport = protocol.transport
    # A Twisted that names its buffers otherwise gets the usual way.
    waiting = getattr(transport, "dataBuffer", True) or getattr(transport, "_tempDataLen", True)
    if waiting or protocol.state != protocol.STATE_OPEN:
        return False
    frames = _frames(messages)
    sent = transport.writeSomeData(frames) if frames else 0
    if not isinstance(sent, int):
        return False  # the connection is lost, as Twisted will find
    if sent < len(frames):
        transport.write(frames[sent:])
    return True


@lru_cache(maxsize=1)
def _frames(messages: tuple[str, ...]) -> bytes:
    return b"".join(map(_frame, messages))


@lru_cache(maxsize=16)
def _frame(text: str) -> bytes:
    prepared = PreparedMessage(text.encode(), isBinary=False, applyMask=False, doNotCompress=True)
    return bytes(prepared.payloadHybi)


def main(application: Any, descriptor: int) -> None:
    LoopingCall(report_sockets).start(1)
    lookout().start()
    WebServer(application, socket.socket(fileno=descriptor)).run()
