"""A real server on a corridor, with trains running under route setting and S1 kept free for commands."""

import tempfile
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from datetime import datetime, timedelta
from pathlib import Path
from zoneinfo import ZoneInfo

from tests.networks import corridor_text
from tests.servers import Desk, eventually, serve

RUN = 9  # stations that each train calls at
WARM_UP = 600  # seconds on the network's clock


@contextmanager
def busy_corridor(stations: int, *, standby: bool = True, hours: Iterable[int] = (0,)) -> Iterator[Desk]:
    """Trains leave at those `hours` from now. The desk holds every station."""
    with tempfile.TemporaryDirectory() as folder:
        network, trains = Path(folder, "corridor.yaml"), Path(folder, "corridor.csv")
        network.write_text(corridor_text(stations) + "settings: {release_delay: 0}\n")
        trains.write_text(_timetable(stations, hours))
        with serve(folder, network, "--standby" if standby else "--no-standby", timetable=trains) as server:
            desk = server.user("benchmark")
            _start_traffic(desk, stations)
            print(f"{stations} stations, {running(desk)} trains running")
            yield desk


def running(desk: Desk) -> int:
    return sum(train["state"] == "running" for train in desk.get("trains")["trains"])


def _timetable(stations: int, hours: Iterable[int]) -> str:
    """A train each way over each stretch of stations."""
    start = datetime.now(ZoneInfo("Europe/Belgrade")) + timedelta(minutes=5)
    rows = ["train,station,arrival,departure"]
    for hour in hours:
        for first in range(2, stations - RUN + 2, RUN):
            way = range(first, first + RUN)
            for number, places in ((2 * first, way), (2 * first + 1, reversed(way))):
                for call, place in enumerate(places):
                    moment = f"{start + timedelta(hours=hour, minutes=7 * call):%H:%M}"
                    rows.append(f"{1000 * (hour + 1) + number},S{place},{moment},{moment}")
    return "\n".join(rows)


def _start_traffic(desk: Desk, stations: int) -> None:
    for number in range(2, stations + 1):
        desk.command(f"take S{number}")
        desk.command(f"ars S{number} on")
    desk.command("take S1")
    end = desk.clock(speed=300)["now"] + WARM_UP
    eventually(lambda: desk.clock()["now"] > end)
    desk.clock(speed=1)
