"""The memory of each of a server's processes over a simulated week of traffic, with a console connected.

    python -m benchmarks.week [--days 7] [--speed 2400]

A real `ctc serve` runs the demo line under automatic route setting, with a standby and three channels.
A console reads the socket, and each simulated hour a dispatcher sends commands and opens the usual pages.
The first two days are for warming up: a day's trains are kept through the next. From then on no process,
and not the snapshot, may grow by more than a few per cent.
"""

import argparse
import os
import re
import sys
import tempfile
import threading
import time
from collections import Counter, defaultdict
from contextlib import suppress
from pathlib import Path

import psutil
from websockets.exceptions import ConnectionClosed

from benchmarks.growth import start_writer
from ctc.common.bootstrap import choose_folder, open_database
from ctc.simulation.demo import NETWORK, TIMETABLE
from ctc.timetable.model import DAY, HOUR
from tests.servers import serve

WARM_UP = 2  # days
TOLERANCE = 0.05
SNAPSHOT = "snapshot, unpacked (kB)"
PAGES = ("state", "trains", "forecast", "events?latest=300", "journal", "replay", "feeds/gtfs-rt")


def memory(server) -> dict[tuple[str, int], float]:
    """Resident megabytes, by process."""
    found = {("supervisor", server.process.pid): psutil.Process(server.process.pid).memory_info().rss / 1e6}
    for child in server.children():
        with suppress(psutil.NoSuchProcess):
            words = " ".join(child.cmdline())
            role = re.search(r"ctc\.child (channel \w|celery \w+|\w+)", words)
            found[role[1] if role else child.name(), child.pid] = child.memory_info().rss / 1e6
    return found


def snapshot_size() -> float:
    import zlib

    from ctc.journal.models import Snapshot

    return len(zlib.decompress(Snapshot.objects.filter(state__isnull=False).latest("seq").state)) / 1e3


def read_socket(desk, heard: Counter) -> None:
    with desk.watch() as console, suppress(ConnectionClosed):
        while True:
            heard[console.next()["type"]] += 1
            console.messages.clear()


def work_an_hour(desk, hour: int, answers: Counter) -> None:
    for nth, text in enumerate(("lighting VAL night", "lighting VAL day", "route nowhere at-all")):
        answers[desk.send(text, key=f"{hour}-{nth}").status_code] += 1
    for page in PAGES:
        answers[desk.http.get(page).status_code] += 1


def run_week(server, days: int) -> dict[tuple[str, int], dict[int, float]]:
    """Each process's highest figure, for each day."""
    desk, heard, answers = server.user("benchmark", "supervisor"), Counter(), Counter()
    console = threading.Thread(target=read_socket, args=(desk, heard), daemon=True)
    console.start()
    highest = defaultdict(lambda: defaultdict(float))
    began, start, worked = time.monotonic(), desk.clock(paused=False)["now"], -1
    while (passed := desk.clock()["now"] - start) < days * DAY:
        if (hour := int(passed // HOUR)) > worked:
            work_an_hour(desk, worked := hour, answers)
            for process, size in (memory(server) | {(SNAPSHOT, 0): snapshot_size()}).items():
                highest[process][hour // 24] = max(highest[process][hour // 24], size)
        time.sleep(0.25)
    assert console.is_alive(), "the console lost its socket"
    print(f"{days} days in {time.monotonic() - began:.0f} s: {desk.state()['seq']:,} entries, ", end="")
    print(f"{heard.total():,} messages to the console, answers by status {dict(answers)}")
    return highest


def report(highest: dict[tuple[str, int], dict[int, float]], days: int) -> bool:
    print(f"{'MB on day':26}" + "".join(f"{day + 1:8}" for day in range(days)) + "   after warming up")
    is_flat = True
    for (name, _), sizes in highest.items():
        warm = [size for day, size in sizes.items() if day >= WARM_UP]
        growth = warm[-1] / warm[0] - 1 if warm else 0
        # One that was restarted has only seemed to stay small.
        fault = " ENDED" if days - 1 not in sizes else " GROWS" if growth > TOLERANCE else ""
        row = "".join(f"{sizes[day]:8.1f}" if day in sizes else f"{'':8}" for day in range(days))
        print(f"{name:26}{row}{growth:+10.1%}{fault}")
        is_flat &= not fault
    return is_flat


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("--days", type=int, default=7, help=f"at least {WARM_UP + 2}")
    parser.add_argument("--speed", type=float, default=2400, help="of the clock, if the machine keeps up")
    parser.add_argument("--plain", action="store_true", help="with no standby and no channels")
    args = parser.parse_args()
    if args.days < WARM_UP + 2:
        parser.error(f"--days: growth shows only from {WARM_UP + 2} days on")
    with tempfile.TemporaryDirectory() as folder:
        os.environ.pop("DATABASE_URL", None)
        open_database(choose_folder(Path(folder) / "data"))
        # The API would set no more than 1,000×; a server goes on at the speed that its journal has.
        start_writer(None, args.speed).close()
        flags = () if args.plain else ("--standby", "--channels", "3")
        with serve(folder, NETWORK, *flags, timetable=TIMETABLE) as server:
            highest = run_week(server, args.days)
        assert "Traceback" not in server.output, server.output
        return 0 if report(highest, args.days) else 1


if __name__ == "__main__":
    sys.exit(main())
