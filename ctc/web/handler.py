"""Runs Django for the web process: each request on one thread, from its first middleware to its last.

Django's own ASGI handler starts a thread and opens the database for every request, and changes threads
ten times on the way. That took longer than all the rest of a command, the journal's commit included.
"""

import asyncio
import re
from concurrent.futures import ThreadPoolExecutor
from contextlib import nullcontext, suppress
from typing import IO, Any

from asgiref.sync import ThreadSensitiveContext, sync_to_async
from django.core import signals
from django.core.exceptions import RequestAborted
from django.core.handlers.asgi import ASGIHandler, get_script_prefix
from django.db import connections
from django.http import HttpResponseBase
from django.urls import set_script_prefix

SPARE = 4  # threads that are kept, with their connections to the database
# What consoles ask when they are cut off and when they are back, and so a thousand may ask at once.
# These never wait for an engine.
IN_TURN = re.compile(r"GET /api/v1/(session|networks/[^/]+/events)")


class Handler(ASGIHandler):
    """There are as many threads as requests, so that those which wait for an engine hold up no other.

    But a crowd of threads that all compute would starve the sockets and the commands, so a crowd takes turns.
    """

    def __init__(self) -> None:
        self.load_middleware(is_async=False)
        self._spare: list[ThreadPoolExecutor] = []
        self._turn = asyncio.Lock()

    async def __call__(self, scope: dict[str, Any], receive: Any, send: Any) -> None:
        with suppress(RequestAborted), await self.read_body(receive) as body:
            async with (
                self._turn if IN_TURN.fullmatch(f"{scope['method']} {scope['path']}") else nullcontext()
            ):
                response = await self._answer_on_a_thread(scope, body)
            if response.streaming:
                await self._stream(response, receive, send)
            else:
                await self.send_response(response, send)

    async def _answer_on_a_thread(self, scope: dict[str, Any], body: IO[bytes]) -> HttpResponseBase:
        thread = self._spare.pop() if self._spare else ThreadPoolExecutor(1, "request")
        answering = asyncio.get_running_loop().run_in_executor(thread, self._answer, scope, body)
        answering.add_done_callback(lambda _: self._release(thread))
        return await asyncio.shield(answering)  # the thread is not spare before it has finished

    def _release(self, thread: ThreadPoolExecutor) -> None:
        if len(self._spare) < SPARE:
            self._spare.append(thread)
        else:
            thread.submit(connections.close_all)
            thread.shutdown(wait=False)

    def _answer(self, scope: dict[str, Any], body: IO[bytes]) -> HttpResponseBase:
        set_script_prefix(get_script_prefix(scope))
        signals.request_started.send(sender=type(self), scope=scope)
        request, refusal = self.create_request(scope, body)
        response = self.get_response(request) if request else refusal
        assert response is not None
        if response.streaming:
            connections.close_all()  # the rest of it is made on another thread
        else:
            response.close()
        return response

    async def _stream(self, response: HttpResponseBase, receive: Any, send: Any) -> None:
        """Until its end, or until the reader hangs up."""
        async with ThreadSensitiveContext():
            sending = asyncio.create_task(self.send_response(response, send))
            hanging_up = asyncio.ensure_future(receive())
            try:
                done, _ = await asyncio.wait([sending, hanging_up], return_when=asyncio.FIRST_COMPLETED)
                done.pop().result()
            finally:
                sending.cancel()
                hanging_up.cancel()
                await sync_to_async(response.close)()
                await sync_to_async(connections.close_all)()
