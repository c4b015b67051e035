"""From a fault of the active engine until the standby has answered a command, with trains running.

Run it as `python -m benchmarks.takeover`. The target is 2 s, at 100 stations.
"""

import argparse
import statistics
import sys
import time
from contextlib import nullcontext

from benchmarks.corridor import busy_corridor
from tests.engine.pair import engines, insist
from tests.servers import Desk, paused

LIMIT = 2.0  # seconds
SETTLING = 1.5  # for the new standby to finish starting


def measure(desk: Desk, fault: str) -> float:
    active, _ = engines(desk.server)
    time.sleep(SETTLING)
    began = time.monotonic()
    if fault == "kill":
        active.kill()
    with paused(active) if fault == "pause" else nullcontext():
        insist(desk, "take S1", str(began))
        took = time.monotonic() - began
    time.sleep(SETTLING)
    return took


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__.partition("\n")[0])
    parser.add_argument("--stations", type=int, default=100, metavar="N")
    parser.add_argument("--rounds", type=int, default=5, metavar="N")
    options, worst = parser.parse_args(), 0.0
    with busy_corridor(options.stations) as desk:
        for fault in ("kill", "pause"):
            took = [measure(desk, fault) for _ in range(options.rounds)]
            print(f"{fault:6} median {statistics.median(took):.2f} s, worst {max(took):.2f} s", flush=True)
            worst = max(worst, *took)
        outages = sum("in service again" in each["summary"] for each in desk.events())
        print(f"Signals were put to stop {outages} times.")
    return 0 if worst <= LIMIT else 1


if __name__ == "__main__":
    sys.exit(main())
