"""What three channels add to a command's answer, and how soon a failed channel is missed and back.

Run it as `python -m benchmarks.channels [STATIONS]`. It takes under a minute.
"""

import statistics
import sys
import tempfile
import time
from contextlib import ExitStack
from pathlib import Path

from tests.networks import corridor_text
from tests.servers import Desk, eventually, serve

COMMANDS = 400
PAUSE = 0.015  # seconds between commands, to stay under a user's rate limit


def milliseconds(desk: Desk, command: str) -> float:
    start = time.perf_counter()
    desk.command(command)
    return (time.perf_counter() - start) * 1000


def seconds_until(desk: Desk, station: str, cause: str) -> float:
    start = time.perf_counter()
    eventually(lambda: cause in [alarm["cause"] for alarm in desk.element(station)["alarms"]])
    return time.perf_counter() - start


def main() -> None:
    stations = int(sys.argv[1]) if sys.argv[1:] else 10
    with tempfile.TemporaryDirectory() as scratch, ExitStack() as stack:
        network = Path(scratch) / "corridor.yaml"
        network.write_text(corridor_text(stations))
        desks = {}
        for channels in ("1", "3"):
            (folder := Path(scratch) / channels).mkdir()
            desks[channels] = stack.enter_context(serve(folder, network, "--channels", channels)).user("anna")
        station = next(iter(desks["1"].state()["elements"]))
        times: dict[str, list[float]] = {channels: [] for channels in desks}
        # The servers take turns, so that a busy machine slows both alike.
        for turn in range(COMMANDS):
            for channels, desk in desks.items():
                times[channels].append(milliseconds(desk, f"{'leave' if turn % 2 else 'take'} {station}"))
                time.sleep(PAUSE)
        for channels, took in times.items():
            worst = statistics.quantiles(took, n=100)[-1]
            print(f"--channels {channels}: median {statistics.median(took):.1f} ms, 99% {worst:.1f} ms")
        desk = desks["3"]
        channel = desk.server.child("B")
        channel.suspend()
        print(f"a paused channel is shut out after {seconds_until(desk, station, 'channel-B-out'):.1f} s")
        channel.kill()
        print(f"killed, it has rejoined after {seconds_until(desk, station, 'channel-B-back'):.1f} s")


if __name__ == "__main__":
    main()
