"""One day of a network and timetable from outside the project, such as Liverpool Street's morning.

Run from the checkout:  python -m benchmarks.morning NETWORK TIMETABLE [--date 2026-03-02]
"""

import argparse
import json
import resource
import subprocess
import sys
from pathlib import Path

from ctc.timetable.importers import read_timetable
from stations.reader import read_network

LONGEST = 30  # s of CPU
AT_BOOKED_TRACK = 0.9


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("network", type=Path)
    parser.add_argument("timetable", type=Path)
    parser.add_argument("--date", default="2026-03-02")
    args = parser.parse_args()
    command = [sys.executable, "-m", "ctc", "simulate", args.network, args.timetable, "--date", args.date]
    day = json.loads(subprocess.run([*command, "--json"], stdout=subprocess.PIPE, check=False).stdout)
    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    spent = usage.ru_utime + usage.ru_stime

    trains = read_timetable(read_network(args.network), args.timetable)[0].trains
    made = {(run["train"], call["track"]) for run in day["runs"] for call in run["calls"]}
    ran = {run["train"] for run in day["runs"]}
    booked = [(each.number, call.track) for each in trains for call in each.calls if call.track]
    kept = [call in made for call in booked if call[0] in ran]
    print(
        f"{day['arrived']} of {day['trains']} trains arrived, {len(day['violations'])} violations;"
        f" {sum(kept)} of {len(kept)} calls at the booked track;"
        f" total delay {day['total_delay'] / 60:.0f} min; {spent:.1f} s of CPU"
    )
    is_sound = not day["stuck"] and not day["violations"]
    return int(not (is_sound and sum(kept) >= AT_BOOKED_TRACK * len(kept) and spent < LONGEST))


if __name__ == "__main__":
    sys.exit(main())
