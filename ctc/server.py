"""A whole server on one machine: Redis, the workers, the web process and the engine."""

import errno
import http.client
import ipaddress
import logging
import os
import resource
import socket
import time
from collections.abc import Callable, Sequence
from contextlib import closing, suppress
from dataclasses import dataclass
from pathlib import Path

from ctc import child, logs
from ctc.engine.broker import broker
from ctc.engine.supervisor import Child, Supervisor
from ctc.folder import DataFolder
from ctc.partners.addresses import opened_ranges
from ctc.project import choose_folder, open_database
from ctc.traffic.timetable import Timetable
from stations.errors import BadInput
from stations.network import Network

log = logging.getLogger(__name__)

POLL = 0.05  # seconds
UNSENT = 32 * 1024  # bytes
OPEN_FILES = 10_000  # each console takes one


@dataclass(frozen=True, slots=True)
class Served:
    network: Network
    source: str  # the network file's text
    timetable: Timetable | None
    mapping: str | None = None  # the text of the file that wires it to real equipment


@dataclass(frozen=True, slots=True)
class Staffing:
    """How many processes of each kind there are."""

    web: int = 1
    engines: int = 1
    standby: bool = False
    channels: int = 1


@dataclass(frozen=True, slots=True)
class Options:
    host: str
    port: int
    data: Path | None
    afresh: bool
    demo: bool
    staffing: Staffing = Staffing()


Welcome = Callable[[DataFolder, str], list[str]]  # given the server's address, the lines to print


def serve(networks: Sequence[Served], options: Options, welcome: Welcome) -> int:
    """Runs until it is told to stop, and gives the exit status."""
    logs.start("supervisor")
    opened_ranges()  # a mistake in them is told now, not at the first webhook
    folder, staffing = choose_folder(options.data), options.staffing
    with (
        folder.serving() as folder_lock,
        _listen(options.host, options.port) as listener,
        broker() as redis_command,
        Supervisor([folder_lock]) as supervisor,
    ):
        host, port = _own_address(listener)
        address = f"http://{f'[{host}]' if ':' in host else host}:{port}"
        folder.write("address", address)
        _prepare_for_children(networks, options, listener)
        if redis_command:
            supervisor.start("Redis", redis_command, turn=2)
        if os.environ.get("DATABASE_URL"):
            open_database(folder)  # the children need the installation's name
        # The web process takes longest to start, and needs no tables until it is asked something.
        daphne = child.command("daphne", str(listener.fileno()))
        starting = [supervisor.start("web process", daphne, [listener.fileno()]) for _ in range(staffing.web)]
        for name in "ABC" if staffing.channels == 3 else "":
            starting.append(supervisor.start(f"channel {name}", child.command("channel", name), turn=1))
        open_database(folder)
        from ctc.engine.editions import put_forward

        for served in networks:
            put_forward(served.network, served.source, served.timetable, afresh=options.afresh)
            if served.mapping:
                folder.write(f"{served.network.id}.field", served.mapping)
        ids = [served.network.id for served in networks]
        shares = [ids[first :: staffing.engines] for first in range(min(staffing.engines, len(ids)))]
        starting += [supervisor.start("engine", child.command("engine", *share)) for share in shares]
        from ctc.engine.trials import TrialEngines
        from ctc.engine.workers import Workers

        workers = Workers(lambda queue: supervisor.start(f"{queue} worker", child.command("celery", queue)))
        trials = TrialEngines(
            lambda trial: supervisor.start(f"engine of {trial}", child.command("engine", "--trial", trial)),
            supervisor.stop,
        )
        lines = welcome(folder, address)
        while not (supervisor.stopping or _is_healthy(host, port)):
            if status := next(filter(None, map(_failure, starting)), None):
                return status
            supervisor.tend()
            time.sleep(POLL)
        if not supervisor.stopping:
            print(*lines, "Press Ctrl-C to stop.", sep="\n", flush=True)
            for share in shares if staffing.standby else []:
                supervisor.start("engine", child.command("engine", *share))
        while not supervisor.stopping:
            supervisor.tend()
            workers.tend()
            trials.tend()
            time.sleep(POLL)
    return 0


def _listen(host: str, port: int) -> socket.socket:
    """The socket stays with the supervisor, so that the port is kept while a web process restarts."""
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
    return listener


def _own_address(listener: socket.socket) -> tuple[str, int]:
    host, port = listener.getsockname()[:2]
    return {"0.0.0.0": "127.0.0.1", "::": "::1"}.get(host, host), port


def _prepare_for_children(networks: Sequence[Served], options: Options, listener: socket.socket) -> None:
    os.environ["CTC_NETWORKS"] = " ".join(served.network.id for served in networks)
    os.environ["CTC_WIRED"] = " ".join(served.network.id for served in networks if served.mapping)
    os.environ["CTC_DEMO"] = "1" if options.demo else ""
    os.environ["CTC_CHANNELS"] = str(options.staffing.channels)
    os.environ["CTC_WEB"] = str(options.staffing.web)
    os.environ["CTC_STANDBY"] = str(int(options.staffing.standby))
    os.environ["CTC_STARTED"] = str(time.time())
    bound = ipaddress.ip_address(listener.getsockname()[0])
    names = f"localhost 127.0.0.1 [::1] {bound}" if bound.is_loopback else "*"
    os.environ.setdefault("CTC_ALLOWED_HOSTS", names)
    soft, hard = resource.getrlimit(resource.RLIMIT_NOFILE)
    if 0 <= soft < OPEN_FILES:
        with suppress(ValueError, OSError):
            resource.setrlimit(
                resource.RLIMIT_NOFILE, (OPEN_FILES if hard < 0 else min(OPEN_FILES, hard), hard)
            )


def _is_healthy(host: str, port: int) -> bool:
    with closing(http.client.HTTPConnection(host, port, timeout=1)) as connection:
        try:
            connection.request("GET", "/healthz")
            return connection.getresponse().status == 200
        except (OSError, http.client.HTTPException):
            return False


def _failure(starting: Child) -> int | None:
    """A process that cannot even start has said why, and would only say it again."""
    status = starting.process.poll()
    if status is None or status == 2:
        return status
    log.error("The %s could not start.", starting.name, extra={"event": "start-failed"})
    return 1
