"""From `ctc demo` on a new data folder until Chromium shows the live diagram, and the memory it then takes.

Run it as `python -m benchmarks.start`. Chromium is running already, and opens the link when it is printed.
The source is compiled first, as installing it does.
"""

import argparse
import compileall
import sys
import tempfile
import time
from pathlib import Path
from statistics import median
from typing import NamedTuple

import psutil
from playwright.sync_api import Browser

import ctc
import interlocking
import stations
from benchmarks.crowd import verdict
from tests.browser.console import chromium
from tests.servers import demo

LIVE = '[data-connection="live"] .diagram [data-name]'
SETTLING = 3  # seconds for the last process to load


class Start(NamedTuple):
    link: float  # seconds
    live: float
    computed: float
    resident: float  # MB; what processes share is counted for each of them


def start(browser: Browser) -> Start:
    with tempfile.TemporaryDirectory() as folder, browser.new_page() as page:
        began = time.perf_counter()
        with demo(folder) as server:
            link = time.perf_counter() - began
            page.goto(server.link, wait_until="commit")
            page.locator(LIVE).first.wait_for(state="attached")
            live = time.perf_counter() - began
            time.sleep(SETTLING)
            tree = [psutil.Process(server.process.pid), *server.children()]
            tree = [each for each in tree if "optimiser" not in each.cmdline()]
            computed = sum(sum(each.cpu_times()[:2]) for each in tree)
            return Start(link, live, computed, sum(each.memory_info().rss for each in tree) / 1e6)


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--starts", type=int, default=5)
    args = parser.parse_args()
    for package in (ctc, interlocking, stations):
        compileall.compile_dir(Path(package.__file__).parent, quiet=1)
    with chromium() as browser:
        starts = [start(browser) for _ in range(args.starts)]
    for each in starts:
        print(
            f"link after {each.link:.1f} s, live diagram after {each.live:.1f} s, "
            f"{each.computed:.1f} s of processor time, {each.resident:.0f} MB"
        )
    met = [
        verdict("median time to a live diagram", median(each.live for each in starts), 5, "s"),
        verdict("most resident memory of all processes", max(each.resident for each in starts), 400, "MB"),
    ]
    return int(not all(met))


if __name__ == "__main__":
    sys.exit(main())
