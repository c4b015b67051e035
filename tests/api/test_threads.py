"""The threads on which requests run."""

import asyncio
import threading
import time

import pytest
from django.core.asgi import get_asgi_application
from django.http import HttpResponse, StreamingHttpResponse
from django.urls import re_path

from ctc.web.threads import SPARE_THREADS, RequestThreads
from tests.servers import TIMEOUT

pytestmark = [pytest.mark.asyncio, pytest.mark.django_db(transaction=True)]


@pytest.fixture
def answering(settings):
    def answering(view):
        settings.ROOT_URLCONF = (re_path("", view),)
        return RequestThreads(get_asgi_application())

    return answering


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
        await handler(
            {"type": "http", "method": "GET", "path": path, "headers": [(b"host", b"localhost")]},
            incoming.get,
            send,
        )
    return pieces


async def test_requests_that_wait_hold_up_no_other_and_few_of_their_threads_are_kept(answering):
    together, threads = threading.Barrier(5 * SPARE_THREADS), []

    def view(request):
        threads.append(threading.current_thread())
        together.wait(TIMEOUT)
        return HttpResponse("ok")

    handler = answering(view)
    for _ in range(2):
        answers = await asyncio.gather(*(ask(handler) for _ in range(together.parties)))
        assert answers == [[b"ok"]] * together.parties
    assert len(set(threads)) == 2 * together.parties - SPARE_THREADS


async def test_consoles_that_come_back_take_turns_and_others_pass_them(answering):
    passed, alone = threading.Event(), threading.Lock()

    def view(request):
        if request.path == "/api/v1/session":
            assert alone.acquire(blocking=False)
            assert passed.wait(TIMEOUT)
            time.sleep(0.002)
            alone.release()
        return HttpResponse("ok")

    handler = answering(view)
    crowd = asyncio.gather(*(ask(handler, "/api/v1/session") for _ in range(20)))
    assert await ask(handler, "/healthz") == [b"ok"]
    passed.set()
    assert await crowd == [[b"ok"]] * 20


async def test_a_console_that_does_not_read_its_answer_gives_up_its_turn(answering):
    handler, incoming, stalled = answering(lambda _: HttpResponse("ok")), asyncio.Queue(), asyncio.Event()
    incoming.put_nowait({"type": "http.request"})

    async def never_taken(message):
        stalled.set()
        await asyncio.Future()

    scope = {"type": "http", "method": "GET", "path": "/api/v1/session", "headers": []}
    slow = asyncio.create_task(handler(scope, incoming.get, never_taken))
    await stalled.wait()
    assert await ask(handler, "/api/v1/session") == [b"ok"]
    incoming.put_nowait({"type": "http.disconnect"})
    await slow


async def test_a_download_ends_when_its_reader_hangs_up(answering):
    async def without_end():
        while True:
            yield b"row"

    response = StreamingHttpResponse(without_end())
    assert len(await ask(answering(lambda _: response), hang_up_after=3)) >= 3
    assert response.closed
