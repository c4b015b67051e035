"""Times `ctc verify` on two cores: the acceptance junction in 10 s, and the demo line in 5 minutes.

python -m benchmarks.verify [junction|demo]…

Exits 1 if a search does not pass, or takes too long. On a busy machine, read the CPU seconds.
"""

import os
import sys
from pathlib import Path

from ctc.verification.report import verdict
from ctc.verification.runner import verify
from stations.reader import read_network

ROOT = Path(__file__).parent.parent
CORES = 2
TARGETS = {
    "junction": (ROOT / "tests/acceptance/junction.yaml", 10),
    "demo": (ROOT / "fixtures/resnik-valjevo.yaml", 300),
}


def main(names: list[str]) -> int:
    if not TARGETS.keys() >= set(names):
        print(__doc__, file=sys.stderr)
        return 2
    missed = False
    for name in names or TARGETS:
        path, target = TARGETS[name]
        before = sum(os.times()[:4])
        result = verify(read_network(path), jobs=CORES)
        cpu = sum(os.times()[:4]) - before
        print(f"{name}: {result.seconds:.1f} s (target {target} s), {cpu:.1f} CPU s. {verdict(result)}")
        missed |= not result.passed or result.seconds > target
    return int(missed)


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
