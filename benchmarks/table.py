"""`ctc table --json` beside `ctc validate`, for a station of forty tracks or for a network file of your own.

Run it as `python -m benchmarks.table [NETWORK]`. The target is at most three times the processor time.
"""

import resource
import subprocess
import sys
from pathlib import Path

FORTY_TRACKS = Path(__file__).parents[1] / "tests" / "cases" / "forty-tracks.json"
ROUNDS = 3


def seconds(*arguments: str) -> float:
    before = resource.getrusage(resource.RUSAGE_CHILDREN)
    subprocess.run([sys.executable, "-m", "ctc", *arguments], stdout=subprocess.DEVNULL, check=True)
    after = resource.getrusage(resource.RUSAGE_CHILDREN)
    return after.ru_utime + after.ru_stime - before.ru_utime - before.ru_stime


def main() -> None:
    file = sys.argv[1] if sys.argv[1:] else str(FORTY_TRACKS)
    # The commands take turns, so that a busy machine slows both alike.
    rounds = [(seconds("validate", file), seconds("table", file, "--json")) for _ in range(ROUNDS)]
    validation, table = map(min, zip(*rounds, strict=True))
    print(f"validate: {validation:.2f} s\ntable --json: {table:.2f} s\nratio: {table / validation:.1f}")


if __name__ == "__main__":
    main()
