"""Faults, one after another, on a server with trains running and commands flowing.

    python -m benchmarks.faults --faults 200 --seed 1 --database postgresql

Each kind of fault comes once before any comes again, in an order that the seed decides. After each,
tests/faults/promises.py is checked. On a broken promise it exits with 1, and keeps the data and the log.
"""

import argparse
import os
import random
import shutil
import statistics
import sys
import tempfile
import time
from pathlib import Path

from tests.faults.harness import SLACK, Harness, harness


def arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("--faults", type=int, default=200, metavar="N", help="default 200")
    parser.add_argument("--seed", type=int, default=1, metavar="N")
    parser.add_argument("--database", choices=("sqlite", "postgresql"), default="sqlite")
    parser.add_argument("--plain", action="store_true", help="one engine, one web process and no channels")
    parser.add_argument(
        "--only", nargs="+", default=[""], metavar="TEXT", help="kinds with this in their name"
    )
    parser.add_argument(
        "--slack", type=float, default=SLACK, metavar="S", help=f"added to wall-clock limits; default {SLACK}"
    )
    parser.add_argument("--keep", action="store_true", help="keep the data and the log in any case")
    return parser.parse_args()


def schedule(kinds: list[str], count: int, seed: int) -> list[str]:
    chance = random.Random(seed)
    rounds = (chance.sample(kinds, len(kinds)) for _ in range(count // len(kinds) + 1))
    return [kind for each in rounds for kind in each][:count]


def report(run: Harness) -> None:
    print(f"\n{'Seconds until a command was served':42}{'from its start':>16}{'from its end':>18}")
    print(f"{'Fault':36}{'times':>6}" + f"{'median':>9}{'worst':>7}  " * 2)
    for kind in run.kinds:
        if struck := [each for each in run.recoveries if each.fault == kind]:
            columns = [each.from_start for each in struck], [each.from_end for each in struck]
            figures = "".join(f"{statistics.median(each):9.2f}{max(each):7.2f}  " for each in columns)
            print(f"{kind:36}{len(struck):6}{figures}")
    print()
    for what, count in sorted(run.seen.items()):
        print(f"{count:8,} {what}")


def main() -> int:
    options, began = arguments(), time.monotonic()
    folder = Path(tempfile.mkdtemp(prefix="ctc-faults-"))
    form = {"redundant": not options.plain, "database": options.database, "slack": options.slack}
    with harness(folder, options.seed, **form) as run:
        kinds = [kind for kind in run.kinds if any(text in kind for text in options.only)]
        if not kinds:
            sys.exit(f"No fault has such a name. There are: {', '.join(run.kinds)}.")
        try:
            run.start()
            for number, kind in enumerate(schedule(kinds, options.faults, options.seed), 1):
                run.strike(kind)
                served = run.recoveries[-1].from_start
                print(f"{number:4} {kind:32}{served:6.2f} s   load {os.getloadavg()[0]:.1f}", file=sys.stderr)
            run.finish()
        except AssertionError as breach:
            report(run)
            print(f"\nBROKEN with seed {options.seed}. {breach}\nThe server's log and data are in {folder}.")
            return 1
        finally:
            (folder / "whole.log").write_text(run.rig.output)
    report(run)
    minutes = (time.monotonic() - began) / 60
    print(f"\n{len(run.recoveries)} faults in {minutes:.1f} minutes, seed {options.seed}: no promise broken.")
    if options.keep:
        print(f"The server's log and data are in {folder}.")
    else:
        shutil.rmtree(folder)
    return 0


if __name__ == "__main__":
    sys.exit(main())
