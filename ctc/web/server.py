"""The web server: Daphne, with a limit on a request's size, back-pressure, and a fast broadcast."""

import asyncio
import socket
from functools import lru_cache
from http import HTTPStatus
from typing import Any

# Daphne must be the first to import Twisted, for it chooses the reactor.
from daphne.server import Server  # isort: skip
from autobahn.websocket.protocol import PreparedMessage
from daphne.http_protocol import HTTPFactory, WebRequest
from daphne.ws_protocol import WebSocketProtocol
from django.conf import settings
from twisted.internet import reactor
from twisted.internet.task import LoopingCall

from ctc.monitoring.health_checker import health_checker
from ctc.realtime.consumer import report_sockets
from ctc.web.errors import error
from interlocking.phrases import tr

LARGEST_SOCKET_MESSAGE = 4096  # bytes; a client has nothing to say there
HANDSHAKE_TIMEOUT = 20  # seconds; whoever is turned away from a crowd only comes back and swells it


class LimitedRequest(WebRequest):  # type: ignore[misc]
    """A request of bounded size. Twisted stores a whole body before the application hears of it."""

    def __init__(self, channel: Any, *_: object) -> None:
        super().__init__(channel, parsePOSTFormSubmission=False)  # Django does that, off the event loop
        self.received = 0

    def gotLength(self, length: int | None) -> None:
        super().gotLength(length)
        if length and length > settings.MAX_UPLOAD_SIZE:
            self._refuse()

    def handleContentChunk(self, data: bytes) -> None:
        self.received += len(data)
        if self.received > settings.MAX_UPLOAD_SIZE:
            self._refuse()
        else:
            super().handleContentChunk(data)

    def _refuse(self) -> None:
        if not self.transport.disconnecting:
            response = error(413, tr("The request is too large."))
            response["Content-Length"], response["Connection"] = len(response.content), "close"
            self.transport.write(b"HTTP/1.1 413 Content Too Large\r\n" + response.serialize())
            self.transport.loseConnection()


class LimitedFactory(HTTPFactory):  # type: ignore[misc]
    def buildProtocol(self, address: Any) -> Any:
        channel = super().buildProtocol(address)
        channel.requestFactory = LimitedRequest
        return channel

    def log(self, request: Any) -> None:
        """Logs nothing: Daphne would throw the line away."""


class BackPressure(asyncio.Event):
    """A Twisted producer, as an event that is set while the connection takes more data."""

    def __init__(self) -> None:
        super().__init__()
        self.set()

    def pauseProducing(self) -> None:
        self.clear()

    def resumeProducing(self) -> None:
        self.set()

    stopProducing = resumeProducing


class BroadcastSocket(WebSocketProtocol):  # type: ignore[misc]
    """A WebSocket that buffers at most one message, and shares its encoded frames with the others."""

    def connectionMade(self) -> None:
        super().connectionMade()
        self.drained = BackPressure()
        self.unregisterProducer()  # the HTTP channel, from before the upgrade
        self.registerProducer(self.drained, streaming=False)  # resumed whenever the buffer is empty

    def sendData(self, data: bytes, *options: Any) -> None:
        self.drained.clear()
        super().sendData(data, *options)

    async def send(self, text: str) -> None:
        await self.drained.wait()
        # `sendMessage` would frame it for each socket, and hold a snapshot to the limit on what comes in.
        if self.state == self.STATE_OPEN:
            self.sendData(_frame(text))

    def send_nowait(self, messages: tuple[str, ...]) -> bool:
        """Writes straight to the kernel, unless data waits. Polling for room first costs more than that."""
        if not self.drained.is_set() or self.state != self.STATE_OPEN:
            return False
        frames = _frames(messages)
        sent = self.transport.writeSomeData(frames) if frames else 0
        if not isinstance(sent, int):
            return False  # the connection is lost, as Twisted will find
        if sent < len(frames):
            self.sendData(frames[sent:])
        return True


@lru_cache(maxsize=1)
def _frames(messages: tuple[str, ...]) -> bytes:
    return b"".join(map(_frame, messages))


@lru_cache(maxsize=16)
def _frame(text: str) -> bytes:
    prepared = PreparedMessage(text.encode(), isBinary=False, applyMask=False, doNotCompress=True)
    return bytes(prepared.payloadHybi)


class WebServer(Server):  # type: ignore[misc]
    """Serves an inherited socket. It adds the ASGI extensions `websocket.http.response` and `send_nowait`."""

    def __init__(self, application: Any, listener: socket.socket) -> None:
        super().__init__(
            application,
            endpoints=["inherited"],
            ready_callable=lambda: self._listen(listener),
            websocket_timeout=-1,
            websocket_handshake_timeout=HANDSHAKE_TIMEOUT,
            websocket_max_message_size=LARGEST_SOCKET_MESSAGE,
            websocket_max_frame_size=LARGEST_SOCKET_MESSAGE,
        )
        # Daphne insists on an endpoint, but has none for an inherited socket of any family.
        self.endpoints: list[str] = []

    def _listen(self, listener: socket.socket) -> None:
        self.ws_factory.protocol = BroadcastSocket
        reactor.adoptStreamPort(listener.fileno(), listener.family, LimitedFactory(self))

    def create_application(self, protocol: Any, scope: dict[str, Any]) -> Any:
        if scope["type"] == "websocket":
            scope["extensions"] = {"websocket.http.response": {}, "send_nowait": protocol.send_nowait}
        return super().create_application(protocol, scope)

    async def handle_reply(self, protocol: Any, message: dict[str, Any]) -> None:
        match message["type"]:
            case "websocket.send":
                await protocol.send(message["text"])
                return
            case "websocket.http.response.start":
                protocol.failHandshake(HTTPStatus(message["status"]).phrase, message["status"])
                self.protocol_disconnected(protocol)
            case "http.response.body" if message.get("more_body") and protocol.channel:
                if protocol.producer is None:
                    protocol.registerProducer(BackPressure(), True)
                await protocol.producer.wait()
            case "http.response.body" if protocol.producer and protocol.channel:
                protocol.unregisterProducer()
        await super().handle_reply(protocol, message)


def main(application: Any, descriptor: int) -> None:
    LoopingCall(report_sockets).start(1)
    health_checker().start()
    WebServer(application, socket.socket(fileno=descriptor)).run()
