"""From a command's being sent until the last console has been told, with trains running.

Run it as `python -m benchmarks.fanout`. Every command is on the disk before anybody is told. Whatever is
compared takes turns, command by command, so that a noisy machine slows both alike.
"""

import argparse
import asyncio
import gc
import socket
import subprocess
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager
from statistics import median

from benchmarks.corridor import busy_corridor
from benchmarks.crowd import (
    PAUSE,
    Dispatcher,
    HttpConnection,
    all_told,
    crowd,
    p99,
    summary,
    until,
    verdict,
)
from tests.servers import Desk


@contextmanager
def bare_daphne() -> Iterator[str]:
    with socket.create_server(("127.0.0.1", 0), backlog=2048) as listener:
        listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        words = ["-v0", "--fd", str(listener.fileno()), "benchmarks.bare:application"]
        with subprocess.Popen([sys.executable, "-m", "daphne", *words], pass_fds=[listener.fileno()]) as bare:
            try:
                yield f"127.0.0.1:{listener.getsockname()[1]}"
            finally:
                bare.kill()


async def against_bare(desk: Desk, bare: str, count: int, commands: int) -> tuple[list[float], list[float]]:
    """The bare server is given the very message that told the consoles of the command."""
    dispatcher, caller = (
        Dispatcher(str(desk.http.base_url), desk.headers),
        HttpConnection(f"http://{bare}/", {}),
    )
    ours, theirs = [], []
    async with (
        crowd(desk.socket_url, desk.headers, count) as consoles,
        crowd(f"ws://{bare}/", {}, count) as sockets,
    ):
        await until(lambda: all(console.snapshots for console in consoles))
        gc.freeze()
        for _ in range(commands):
            sent, seq = await dispatcher.command()
            took, message = await all_told(consoles, sent, seq)
            ours.append(took)
            await asyncio.sleep(PAUSE)
            sent = time.perf_counter()
            await caller.call("POST", "", message)
            theirs.append((await all_told(sockets, sent, seq))[0])
        await dispatcher.finish()
        assert not any(console.gaps or console.snapshots > 1 for console in consoles)
    return ours, theirs


async def against_small(large: Desk, small: Desk, commands: int) -> tuple[list[float], list[float]]:
    async with (
        crowd(large.socket_url, large.headers, 1) as one,
        crowd(small.socket_url, small.headers, 1) as other,
    ):
        await until(lambda: one[0].snapshots and other[0].snapshots)
        first, second = (Dispatcher(str(desk.http.base_url), desk.headers) for desk in (large, small))
        here, there = [], []
        for _ in range(commands):
            here.append(await first.tell(one))
            there.append(await second.tell(other))
    return here, there


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--stations", type=int, default=100)
    parser.add_argument("--consoles", type=int, default=200)
    parser.add_argument("--commands", type=int, default=200)
    args = parser.parse_args()
    with busy_corridor(args.stations) as desk:
        with bare_daphne() as bare:
            ours, theirs = asyncio.run(against_bare(desk, bare, args.consoles, args.commands))
        print(f"{args.consoles} consoles told: {summary(ours)}\nbare Daphne: {summary(theirs)}")
        with busy_corridor(10) as small:
            here, there = asyncio.run(against_small(desk, small, args.commands // 2))
        print(f"one console, {args.stations} stations: {summary(here)}")
        print(f"one console, 10 stations: {summary(there)}")
    met = [
        verdict(f"p99 with {args.consoles} consoles", p99(ours), 100, "ms"),
        verdict("median against bare Daphne", median(ours) / median(theirs), 1.3, "times"),
        verdict(f"median at {args.stations} stations against 10", median(here) / median(there), 1.5, "times"),
    ]
    return int(not all(met))


if __name__ == "__main__":
    sys.exit(main())
