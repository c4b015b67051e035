"""Sockets that behave as the console does (frontend/src/state/connection.ts), and record every message."""

import json
import socket
import threading
import time
from contextlib import suppress

from websockets.exceptions import WebSocketException
from websockets.sync.client import connect

from tests.faults.evidence import Heard
from tests.faults.promises import STALE_AFTER

GIVE_UP_AFTER = 10  # seconds of silence, after which the socket is replaced
RETRY = 0.25  # seconds
SMALL_BUFFER = 2048  # bytes


class Console(threading.Thread):
    def __init__(self, name, desk, *, stalls=False):
        """One that stalls stops reading after its first snapshot, until it is told to read on."""
        super().__init__(name=name, daemon=True)
        self.heard = []
        self.seq, self.elements = 0, {}
        self.snapshots = 0
        self._desk, self._stalls = desk, stalls
        self._vouched_at = 0
        self._reading, self._ending = threading.Event(), threading.Event()
        self.start()

    @property
    def is_live(self):
        return time.time() - self._vouched_at <= STALE_AFTER

    def read_on(self):
        self._reading.set()

    def end(self):
        self._ending.set()
        self.read_on()

    def run(self):
        while not self._ending.is_set():
            with suppress(OSError, WebSocketException), socket.socket() as line:
                self._follow(line)
            self._vouched_at = 0
            self._ending.wait(RETRY)

    def _follow(self, line):
        if self._stalls:
            line.setsockopt(socket.SOL_SOCKET, socket.SO_RCVBUF, SMALL_BUFFER)
        line.connect(("127.0.0.1", self._desk.server.port))
        options = {"max_size": None, "max_queue": 1, "ping_interval": None, "close_timeout": 0}
        with connect(
            self._desk.socket_url, sock=line, additional_headers=self._desk.headers, **options
        ) as link:
            while not self._ending.is_set():
                self._take(json.loads(link.recv(GIVE_UP_AFTER)))
                if self._stalls:
                    self._reading.wait()

    def _take(self, message):
        kind = message["type"]
        if kind in ("snapshot", "delta", "heartbeat"):
            self.heard.append(Heard(time.time(), message, reading=not self._stalls))
            self.seq, self.elements = message["seq"], self.elements | message.get("elements", {})
        if kind in ("snapshot", "heartbeat"):
            self._vouched_at = time.time()
        self.snapshots += kind == "snapshot"
