"""ASGI middleware that chooses the thread on which Django handles a request."""

import asyncio
import re
from concurrent.futures import ThreadPoolExecutor
from contextlib import AsyncExitStack
from typing import Any

from asgiref.sync import ThreadSensitiveContext
from django.db import connections

SPARE_THREADS = 4  # threads that are kept, with their connections to the database
# What a console asks when it reconnects, and so a thousand may ask at once. These never wait for an engine.
SERIALISED = re.compile(r"GET /api/v1/(session|networks/[^/]+/events)")


class RequestThreads:
    """Gives each request a thread, as Django does, but reuses a few: a new one must open the database.

    Reconnecting consoles take turns, since a crowd of busy threads would starve the sockets and the commands.
    """

    def __init__(self, application: Any) -> None:
        self._application = application
        self._spare: list[ThreadPoolExecutor] = []
        self._turn = asyncio.Lock()

    async def __call__(self, scope: dict[str, Any], receive: Any, send: Any) -> None:
        async def end_turn_and_send(message: dict[str, Any]) -> None:
            await turn.aclose()  # a slow reader must not keep it
            await send(message)

        async with AsyncExitStack() as turn:
            if SERIALISED.fullmatch(f"{scope['method']} {scope['path']}"):
                await turn.enter_async_context(self._turn)
            thread = self._spare.pop() if self._spare else ThreadPoolExecutor(1, "request")
            try:
                async with ThreadSensitiveContext(executor=thread):
                    await self._application(scope, receive, end_turn_and_send)
            finally:
                self._release(thread)

    def _release(self, thread: ThreadPoolExecutor) -> None:
        if len(self._spare) < SPARE_THREADS:
            self._spare.append(thread)
        else:
            thread.submit(connections.close_all)
            thread.shutdown(wait=False)
