"""The web server takes a download from the application no faster than its reader takes it."""

import socket
import subprocess
import sys

import httpx

from tests.servers import TIMEOUT

CHUNK, CHUNKS = 2**16, 1000

SERVER = f"""
import socket, sys
from ctc.common.bootstrap import start_django
start_django()
from ctc.web.server import WebServer

sent = 0

async def application(scope, receive, send):
    global sent
    await send(dict(type="http.response.start", status=200, headers=[]))
    while scope["path"] == "/download" and sent < {CHUNKS}:
        await send(dict(type="http.response.body", body=bytes({CHUNK}), more_body=True))
        sent += 1
    await send(dict(type="http.response.body", body=str(sent).encode()))

WebServer(application, socket.socket(fileno=int(sys.argv[1]))).run()
"""


def test_a_download_waits_for_its_reader_and_then_comes_whole():
    with socket.create_server(("127.0.0.1", 0)) as listener:
        listener.setblocking(False)
        url = f"http://127.0.0.1:{listener.getsockname()[1]}"
        command = [sys.executable, "-c", SERVER, str(listener.fileno())]
        with (
            subprocess.Popen(command, pass_fds=[listener.fileno()]) as server,
            httpx.Client(base_url=url, timeout=TIMEOUT, trust_env=False) as client,
        ):
            try:
                with client.stream("GET", "/download") as download:
                    assert int(client.get("/sent").text) < CHUNKS / 2
                    assert sum(map(len, download.iter_bytes())) == CHUNK * CHUNKS + len(str(CHUNKS))
            finally:
                server.kill()
