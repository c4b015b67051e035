"""From a kill until a command is served again, with a million entries in the journal.

    python -m benchmarks.restart [--entries N] [--rounds N]

The journal is that of benchmarks/journal.py, and the demo's trains run on top of it. Each fault comes just
before a snapshot is due, when there is most to replay. It needs about 2 GB in the temporary folder.
"""

import argparse
import os
import random
import statistics
import sys
import tempfile
import time
from concurrent.futures import ProcessPoolExecutor
from contextlib import closing
from pathlib import Path

from benchmarks.journal import ID, multiply, record
from ctc.common.bootstrap import choose_folder, open_database
from tests.faults.crew import Probe, Sender
from tests.faults.faults import catalogue
from tests.faults.rig import Rig
from tests.servers import Server, eventually

COMMAND = "take VAL"
BY_TRAINS, IN_ALL = 700, 950  # entries since the last snapshot; the next comes at 1,000
FAST = 1000  # times real time

# Whether there are a standby, three channels and two web processes; the fault; its limit in seconds.
CASES = (
    (False, "engine: kill", 5),
    (False, "whole server: kill", 5),
    (True, "engine: kill", 2),
    (True, "engine: long pause", 2),
    (True, "whole server: kill", 5),
)


def fill(data: Path, entries: int) -> None:
    os.environ.pop("DATABASE_URL", None)
    os.environ["CTC_NETWORKS"] = ID
    open_database(choose_folder(data))
    record()
    multiply(entries)


def to_replay(rig: Rig) -> int:
    newest = "(SELECT MAX(seq) FROM journal_{} WHERE network = '" + ID + "')"
    return rig.query(f"SELECT {newest.format('entry')} - {newest.format('snapshot')}")[0][0]


def run_up_to_a_snapshot(rig: Rig, sender: Sender) -> None:
    while not BY_TRAINS <= to_replay(rig) <= IN_ALL:
        rig.desk.clock(speed=FAST)
        eventually(lambda: BY_TRAINS <= to_replay(rig) <= IN_ALL, patience=300)
        rig.desk.clock(speed=1)
    while to_replay(rig) < IN_ALL:
        sender.send(COMMAND)


def measure(rig: Rig, sender: Sender, name: str) -> float:
    fault = catalogue(redundant=rig.redundant, postgresql=False)[name]
    eventually(lambda: not rig.lacks())
    run_up_to_a_snapshot(rig, sender)
    in_force, began = fault.aim(rig, random.Random()), time.time()
    with in_force:
        probe = Probe(sender, COMMAND)
        if any(fault.lasts):
            eventually(lambda: probe.served_at)
    return eventually(lambda: probe.served_at) - began


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__.partition("\n")[0])
    parser.add_argument("--entries", type=int, default=1_000_000, metavar="N")
    parser.add_argument("--rounds", type=int, default=3, metavar="N")
    options, in_time = parser.parse_args(), True
    with tempfile.TemporaryDirectory() as folder:
        with ProcessPoolExecutor(1) as apart:
            apart.submit(fill, Path(folder) / "data", options.entries).result()
        with Server(folder, ["demo", "--start-afresh"]) as server:  # the copies hold no state to go on from
            entries = f"{server.user('anna').state()['seq']:,} entries"
        print(f"{entries:58}{'median':>9}{'worst':>9}{'limit':>8}")
        for redundant, name, limit in CASES:
            with Rig(folder, ["demo"], redundant=redundant) as rig, closing(Sender(rig.desk)) as sender:
                took = [measure(rig, sender, name) for _ in range(options.rounds)]
            form = "standby, 3 channels, 2 web processes" if redundant else "one engine"
            print(
                f"{form:38}{name:20}{statistics.median(took):7.2f} s{max(took):7.2f} s{limit:6} s", flush=True
            )
            in_time &= max(took) <= limit
    return 0 if in_time else 1


if __name__ == "__main__":
    sys.exit(main())
