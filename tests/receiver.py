"""A partner's end of a webhook."""

import json
import threading
from contextlib import suppress
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer


class Receiver(ThreadingHTTPServer):
    """On loopback. It gives the `answers` in turn, and then 204. "drip" is one that never ends."""

    def __init__(self):
        super().__init__(("127.0.0.1", 0), Handler)
        self.url = f"http://127.0.0.1:{self.server_port}/hook"
        self.answers, self.requests = [], []
        self.closed = threading.Event()

    def __enter__(self):
        threading.Thread(target=self.serve_forever, args=(0.01,), daemon=True).start()
        return self

    def __exit__(self, *_):
        self.closed.set()
        self.shutdown()
        self.server_close()

    @property
    def messages(self):
        return [json.loads(body) for _, body in self.requests]


class Handler(BaseHTTPRequestHandler):
    def do_POST(self):
        receiver = self.server
        receiver.requests.append((self.headers, self.rfile.read(int(self.headers["Content-Length"]))))
        answer = receiver.answers.pop(0) if receiver.answers else 204
        if answer == "drip":
            with suppress(OSError):
                while not receiver.closed.wait(0.02):
                    self.wfile.write(b"H")
            return
        self.send_response(answer)
        self.send_header("Location", receiver.url)
        self.end_headers()

    def log_message(self, *_):
        pass
