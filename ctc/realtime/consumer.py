"""The WebSocket. It only tells; commands go by HTTP."""

import asyncio
import logging
from contextlib import aclosing, suppress
from functools import cache
from typing import Any
from urllib.parse import urlsplit

from channels.consumer import get_handler_name
from channels.db import database_sync_to_async
from channels.generic.websocket import AsyncWebsocketConsumer
from django.db import DatabaseError
from redis import RedisError

from ctc.accounts.users import Admission, lapsed
from ctc.common import environment
from ctc.engine.rpc import client
from ctc.engine.rpc.protocol import ReportPresence
from ctc.engine.trials import is_served
from ctc.monitoring.web_process import report_web
from ctc.realtime.auth import SocketAuthentication, credential_in
from ctc.realtime.state_cache import Follower, StateCache
from ctc.realtime.subscriber import Subscriber

log = logging.getLogger(__name__)

SWEEP = 1  # seconds between looks at whose the sockets are, and whether they may stay
SIGNED_OUT = 4401  # the close code


class RpcServer:
    """This process's open sockets."""

    def __init__(self) -> None:
        self.hub = Subscriber()
        self.admitted: dict[NetworkSocket, Admission] = {}
        self._sweeping = asyncio.create_task(self._sweep())
        self._reporting = asyncio.create_task(self._report())
        self._newcomer = asyncio.Event()

    def admit(self, socket: "NetworkSocket", admission: Admission) -> None:
        if admission not in self.admitted.values():
            self._newcomer.set()
        self.admitted[socket] = admission

    async def _report(self) -> None:
        """Tells each engine who is at a desk. Apart from the sweep, so that a slow database loses no desk."""
        while True:
            with suppress(TimeoutError):
                await asyncio.wait_for(self._newcomer.wait(), SWEEP)
            self._newcomer.clear()
            users: dict[str, set[str]] = {}
            for socket, admission in self.admitted.items():
                users.setdefault(socket.network, set()).add(admission.user)
            for network, present in users.items():
                with suppress(RedisError):
                    await asyncio.to_thread(client.tell, network, ReportPresence(sorted(present)))

    async def _sweep(self) -> None:
        while True:
            await asyncio.sleep(SWEEP)
            with suppress(DatabaseError):
                ended = await database_sync_to_async(lapsed)(set(self.admitted.values()))
                for socket in [socket for socket, held in self.admitted.items() if held in ended]:
                    socket.leave()
                    await socket.close(SIGNED_OUT)


@cache
def rpc() -> RpcServer:
    return RpcServer()


_door = SocketAuthentication()
_followers: dict[Follower, tuple[str, str]] = {}  # with the user and the network


def report_sockets() -> None:
    report_web((*whose, follower.lag) for follower, whose in _followers.items())


class NetworkSocket(AsyncWebsocketConsumer):  # type: ignore[misc]
    _telling: asyncio.Task[None] | None = None

    async def connect(self) -> None:
        headers = {name.decode(): value.decode("latin-1") for name, value in self.scope["headers"]}
        credential = credential_in(headers)
        admission = await _door.admission(credential) if credential else None
        self.network: str = self.scope["url_route"]["kwargs"].get("network", "")
        if admission is None:
            await self._deny(401)
        elif "authorization" not in headers and not _is_same_origin(headers):
            await self._deny(403)
        elif not await _is_served(self.network):
            await self._deny(404)
        else:
            await self.accept()
            rpc().admit(self, admission)
            self._telling = asyncio.create_task(self._tell(rpc().hub.mirror(self.network), admission))

    async def __call__(self, *connection: Any) -> None:
        try:
            await super().__call__(*connection)
        finally:
            self.leave()

    async def dispatch(self, message: dict[str, Any]) -> None:
        """Channels would first queue for the database's thread, to tidy what is tidied after each use."""
        await getattr(self, get_handler_name(message))(message)

    def leave(self) -> None:
        if self._telling:
            self._telling.cancel()
            rpc().admitted.pop(self, None)

    async def _deny(self, status: int) -> None:
        await self.base_send({"type": "websocket.http.response.start", "status": status, "headers": []})
        await self.base_send({"type": "websocket.http.response.body"})

    async def _tell(self, mirror: StateCache, admission: Admission) -> None:
        follower = Follower(mirror, self.scope["extensions"]["send_nowait"])
        _followers[follower] = (admission.user, self.network)
        async with aclosing(follower.messages()) as messages:
            try:
                async for message in messages:
                    await self.base_send({"type": "websocket.send", "text": message})
            except Exception:
                log.exception("a socket could not be written to")
                await self.close()
            finally:
                del _followers[follower]


async def _is_served(network: str) -> bool:
    """Only a trial takes the database."""
    return network in environment.networks() or await database_sync_to_async(is_served)(network)


def _is_same_origin(headers: dict[str, str]) -> bool:
    """A browser sends its cookies along for any site's script, and says which site that is."""
    try:
        return urlsplit(headers["origin"]).netloc.lower() == headers["host"].lower()
    except (KeyError, ValueError):
        return False
