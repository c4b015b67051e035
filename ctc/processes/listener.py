"""The port on which a machine's web processes listen."""

import errno
import ipaddress
import os
import resource
import socket
from contextlib import suppress

from stations.errors import BadInput

UNSENT = 32 * 1024  # bytes
OPEN_FILES = 10_000  # each console takes one


def listen(host: str, port: int) -> socket.socket:
    """Opens the listening socket. The supervisor keeps it, and so the port, while a web process restarts."""
    try:
        family = socket.AF_INET6 if ":" in host else socket.AF_INET
        listener = socket.create_server((host, port), family=family, backlog=2048)
    except (OSError, TypeError) as error:
        if getattr(error, "errno", None) == errno.EADDRINUSE:
            raise BadInput(f"port {port} is already in use: choose another with --port") from None
        raise BadInput(f"cannot listen on {host}, port {port}: {error}") from None
    listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
    # Or else the kernel would keep megabytes of stale news for a console that has stopped reading.
    with suppress(AttributeError, OSError):
        listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NOTSENT_LOWAT, UNSENT)
    listener.setblocking(False)
    _prepare_for_web_processes(listener)
    return listener


def own_address(listener: socket.socket) -> tuple[str, int]:
    host, port = listener.getsockname()[:2]
    return {"0.0.0.0": "127.0.0.1", "::": "::1"}.get(host, host), port


def own_url(listener: socket.socket) -> str:
    host, port = own_address(listener)
    return f"http://{f'[{host}]' if ':' in host else host}:{port}"


def _prepare_for_web_processes(listener: socket.socket) -> None:
    bound = ipaddress.ip_address(listener.getsockname()[0])
    names = f"localhost 127.0.0.1 [::1] {bound}" if bound.is_loopback else "*"
    os.environ.setdefault("CTC_ALLOWED_HOSTS", names)
    soft, hard = resource.getrlimit(resource.RLIMIT_NOFILE)
    if 0 <= soft < OPEN_FILES:
        with suppress(ValueError, OSError):
            resource.setrlimit(
                resource.RLIMIT_NOFILE, (OPEN_FILES if hard < 0 else min(OPEN_FILES, hard), hard)
            )
