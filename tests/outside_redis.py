"""A Redis that no server owns, on a free loopback port."""

import socket
import subprocess
import tempfile
from contextlib import suppress

from ctc.processes.broker import embedded_redis
from tests.servers import TIMEOUT, eventually, free_port


class OutsideRedis:
    def __init__(self, options=("--save", "", "--requirepass", "a/red@password")):
        self.port, self._options = free_port(), options
        self.url = f"redis://:a%2Fred%40password@127.0.0.1:{self.port}"

    def __enter__(self):
        self._folder = tempfile.TemporaryDirectory()
        self.start()
        return self

    def __exit__(self, *_):
        self.stop()
        self._folder.cleanup()

    def start(self):
        command = [embedded_redis(), *self._options, "--bind", "127.0.0.1", "--port", str(self.port)]
        self.process = subprocess.Popen(command, cwd=self._folder.name, stdout=subprocess.DEVNULL)
        eventually(self._is_listening)

    def stop(self):
        self.process.kill()
        self.process.wait(TIMEOUT)

    def _is_listening(self):
        with suppress(OSError), socket.create_connection(("127.0.0.1", self.port)):
            return True
        return False
