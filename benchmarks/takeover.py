"""From a fault of the active engine until the standby has answered a command, with trains running.

Run it as `python -m benchmarks.takeover`. The target is 2 s, at 100 stations.
"""

import argparse
import statistics
import sys
import tempfile
import time
from contextlib import nullcontext
from pathlib import Path

from benchmarks.crowd import start_traffic, timetable
from tests.engine.test_standby import engines, insist, paused
from tests.networks import corridor_text
from tests.servers import Server, serve

LIMIT = 2.0  # seconds
SETTLING = 1.5  # for the new standby to finish starting


def measure(server: Server, fault: str) -> float:
    active, _ = engines(server)
    time.sleep(SETTLING)
    began = time.monotonic()
    if fault == "kill":
        active.kill()
    with paused(active) if fault == "pause" else nullcontext():
        insist(server.user("anna"), "take S1", str(began))
        took = time.monotonic() - began
    time.sleep(SETTLING)
    return took


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__.partition("\n")[0])
    parser.add_argument("--stations", type=int, default=100, metavar="N")
    parser.add_argument("--rounds", type=int, default=5, metavar="N")
    options, worst = parser.parse_args(), 0.0
    with tempfile.TemporaryDirectory() as folder:
        network, trains = Path(folder) / "corridor.yaml", Path(folder) / "trains.csv"
        network.write_text(corridor_text(options.stations))
        trains.write_text(timetable(options.stations))
        with serve(folder, network, "--standby", timetable=trains) as server:
            anna = server.user("anna")
            running = start_traffic(anna, options.stations)
            print(f"{options.stations} stations, {running} trains running")
            for fault in ("kill", "pause"):
                took = [measure(server, fault) for _ in range(options.rounds)]
                print(
                    f"{fault:6} median {statistics.median(took):.2f} s, worst {max(took):.2f} s", flush=True
                )
                worst = max(worst, *took)
            outages = sum("in service again" in each["summary"] for each in anna.events())
            print(f"Signals were put to stop {outages} times.")
    return 0 if worst <= LIMIT else 1


if __name__ == "__main__":
    sys.exit(main())
