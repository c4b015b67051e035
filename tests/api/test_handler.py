"""The threads on which requests run."""

import asyncio
import threading

import pytest
from django.http import HttpResponse, StreamingHttpResponse

from ctc.web.handler import SPARE, Handler
from tests.servers import TIMEOUT

pytestmark = [pytest.mark.asyncio, pytest.mark.django_db(transaction=True)]


def answering(view):
    handler = Handler()
    handler.get_response = view
    return handler


async def ask(handler, path="/", hang_up_after=None):
    """The pieces of the answer's body."""
    incoming, pieces = asyncio.Queue(), []
    incoming.put_nowait({"type": "http.request"})

    async def send(message):
        pieces.extend(filter(None, [message.get("body")]))
        if len(pieces) == hang_up_after:
            incoming.put_nowait({"type": "http.disconnect"})
        await asyncio.sleep(0)

    async with asyncio.timeout(TIMEOUT):
        await handler({"type": "http", "method": "GET", "path": path, "headers": []}, incoming.get, send)
    return pieces


async def test_requests_that_wait_hold_up_no_other_and_few_of_their_threads_are_kept():
    together, threads = threading.Barrier(5 * SPARE), []

    def view(request):
        threads.append(threading.current_thread())
        together.wait(TIMEOUT)
        return HttpResponse("ok")

    handler = answering(view)
    for _ in range(2):
        answers = await asyncio.gather(*(ask(handler) for _ in range(together.parties)))
        assert answers == [[b"ok"]] * together.parties
    assert len(set(threads)) == 2 * together.parties - SPARE


async def test_consoles_that_come_back_take_turns_and_others_pass_them():
    passed, threads = threading.Event(), set()

    def view(request):
        if request.path == "/api/v1/session":
            threads.add(threading.current_thread())
            assert passed.wait(TIMEOUT)
        return HttpResponse("ok")

    handler = answering(view)
    crowd = asyncio.gather(*(ask(handler, "/api/v1/session") for _ in range(20)))
    assert await ask(handler, "/healthz") == [b"ok"]
    passed.set()
    assert await crowd == [[b"ok"]] * 20
    assert len(threads) == 1


async def test_a_download_ends_when_its_reader_hangs_up():
    async def without_end():
        while True:
            yield b"row"

    response = StreamingHttpResponse(without_end())
    assert len(await ask(answering(lambda _: response), hang_up_after=3)) >= 3
    assert response.closed
