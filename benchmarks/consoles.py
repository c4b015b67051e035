"""A thousand consoles: in steady running, all cut off at once, and with the web process killed under them.

Run it as `python -m benchmarks.consoles`. They are signed in as browsers are, and make the requests that a
real console makes when it is cut off and when it is back. Meanwhile a witness in another process keeps
its own console and sends commands.
"""

import argparse
import asyncio
import gc
import multiprocessing
import resource
import sys
import time
from collections.abc import Callable
from itertools import pairwise
from multiprocessing.connection import Connection

import httpx

from benchmarks.corridor import busy_corridor
from benchmarks.crowd import (
    PAUSE,
    Console,
    Dispatcher,
    HttpConnection,
    crowd,
    p99,
    summary,
    until,
    verdict,
)
from tests.servers import Desk

INTERVAL = 0.25  # seconds between the witness's commands


class ConsoleRequests:
    """The requests of the consoles, each on a connection of its own."""

    def __init__(self, desk: Desk, headers: dict[str, str]) -> None:
        self.under_way: set[asyncio.Task] = set()
        self.failed = 0
        self._url, self._headers, self._network = f"{desk.server.url}/api/v1/", headers, desk.network

    def run_for(self, console: Console) -> None:
        console.on_lost = lambda: self._begin("session")
        console.on_snapshot = lambda: self._begin(f"networks/{self._network}/events?latest=300")

    def _begin(self, path: str) -> None:
        self.under_way.add(task := asyncio.create_task(self._get(path)))
        task.add_done_callback(self.under_way.remove)

    async def _get(self, path: str) -> None:
        caller = HttpConnection(self._url, self._headers)
        status, _ = await caller.call("GET", path)
        self.failed += status != 200
        caller.close()


def witness(network_url: str, socket_url: str, headers: dict[str, str], pipe: Connection) -> None:
    """Sends commands until it hears from the pipe, and then says how it fared."""

    async def watch() -> tuple[list[float], float]:
        dispatcher, times = Dispatcher(network_url, headers), []
        async with crowd(socket_url, headers, 1) as consoles:
            await dispatcher.tell(consoles)
            pipe.send("ready")
            while not pipe.poll() or len(times) < 2:
                await asyncio.sleep(INTERVAL)
                began = time.perf_counter()
                await dispatcher.tell(consoles)
                times.append(time.perf_counter() - began - PAUSE)
            await dispatcher.finish()
            signs = [*consoles[0].signs_of_life, time.perf_counter()]
            return times, max(later - earlier for earlier, later in pairwise(signs))

    pipe.send(asyncio.run(watch()))


async def disconnect(
    what: str, cause: Callable[[], None], desk: Desk, consoles: list[Console], requests: ConsoleRequests
):
    pipe, far_end = multiprocessing.Pipe()
    terms = (str(desk.http.base_url), desk.socket_url, desk.headers, far_end)
    process = multiprocessing.get_context("spawn").Process(target=witness, args=terms, daemon=True)
    process.start()
    await until(pipe.poll)
    pipe.recv()
    for console in consoles:
        console.snapshots = 0
    began = time.perf_counter()
    cause()
    await until(lambda: all(console.snapshots for console in consoles))
    live = time.perf_counter() - began
    await until(lambda: not requests.under_way)
    served = time.perf_counter() - began
    pipe.send("enough")
    await until(pipe.poll)
    times, silence = pipe.recv()
    process.join()
    print(f"{what}: all live again after {live:.1f} s, all their requests answered after {served:.1f} s")
    print(
        f"  meanwhile {len(times)} commands, the slowest {max(times):.1f} s with its preview or "
        f"confirmation; at most {silence:.1f} s between heartbeats"
    )


async def measure(desk: Desk, count: int, commands: int) -> bool:
    cookies = httpx.get(desk.link, trust_env=False).cookies
    headers = {"Cookie": "; ".join(map("=".join, cookies.items())), "Origin": desk.server.url}
    dispatcher, requests = Dispatcher(str(desk.http.base_url), desk.headers), ConsoleRequests(desk, headers)
    async with crowd(desk.socket_url, headers, count) as consoles:
        await until(lambda: all(console.snapshots for console in consoles))
        gc.freeze()
        gc.set_threshold(50_000)
        times = [await dispatcher.tell(consoles) for _ in range(commands)]
        await dispatcher.finish()
        print(f"{count} consoles told: {summary(times)}")
        dropped = sum(console.snapshots > 1 for console in consoles)

        def cut_off() -> None:
            for console in consoles:
                if console.socket:
                    console.socket.transport.abort()

        for console in consoles:
            requests.run_for(console)
        await disconnect("all cut off", cut_off, desk, consoles, requests)
        await disconnect("web process killed", desk.server.child("daphne").kill, desk, consoles, requests)
        await dispatcher.tell(consoles)  # it fails unless every one of them is told
        lost = dropped + sum(console.gaps > 0 for console in consoles)
    met = [
        verdict("p99 in steady running", p99(times), 1000, "ms"),
        verdict("dropped in steady running, or missed a change", lost, 0, "consoles"),
        verdict("failed", requests.failed, 0, "requests"),
    ]
    return all(met)


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--stations", type=int, default=100)
    parser.add_argument("--consoles", type=int, default=1000)
    parser.add_argument("--commands", type=int, default=200)
    args = parser.parse_args()
    soft, hard = resource.getrlimit(resource.RLIMIT_NOFILE)
    resource.setrlimit(resource.RLIMIT_NOFILE, (max(soft, 4 * args.consoles), hard))
    with busy_corridor(args.stations) as desk:
        return int(not asyncio.run(measure(desk, args.consoles, args.commands)))


if __name__ == "__main__":
    sys.exit(main())
