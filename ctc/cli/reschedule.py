"""`ctc reschedule`: solves a dispatching problem in the DISPLIB format."""

import atexit
import gc
import os
import sys
import time
from contextlib import AbstractContextManager, nullcontext, suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Final

import click
import msgspec
from rich.live import Live
from rich.progress_bar import ProgressBar
from rich.table import Table

from ctc.cli import options
from ctc.common.progress_bar import CursorKeepingConsole
from ctc.traffic.optimiser import NoPlan, Solution, check, improve
from ctc.traffic.optimiser.files import read_problem
from stations.errors import BadInput, Problem

_LONGEST: Final = 86_400  # s
_MAX_WORKERS: Final = 8
_START_UP: Final = 0.4  # s at most, taken before this command could look at the clock
# Kept back to check and write the plan, and to exit.
_CLOSING: Final = 0.5  # s
_CLOSING_PER_OPERATION: Final = 2e-5


@dataclass
class _Best:
    plan: Solution | None = None
    optimal: bool = False

    def take(self, plan: Solution, optimal: bool) -> None:
        self.plan, self.optimal = plan, optimal


def _seconds(text: str) -> float:
    with suppress(ValueError):
        if 0 < float(text) <= _LONGEST:
            return float(text)
    raise click.BadParameter(f"{text!r} is not a number of seconds above 0 and up to {_LONGEST}")


@click.command
@click.argument("path", metavar="PROBLEM", type=Path, help="a problem in the DISPLIB format")
@click.option(
    "-o", "--output", metavar="SOLUTION", type=Path, required=True, help="where to write the solution"
)
@click.option("--seconds", metavar="N", type=_seconds, default="10", help="the time limit")
@options.encoding
def command(path: Path, output: Path, seconds: float) -> int:
    began = time.monotonic() - min(time.process_time(), _START_UP)
    atexit.register(gc.freeze)  # or the exit wastes time collecting the solver's modules
    problem = read_problem(path)
    _check_output(output, path)
    closing = _CLOSING + _CLOSING_PER_OPERATION * sum(map(len, problem.trains))
    search_ends = began + max(seconds - closing, seconds / 2)
    best, workers = _Best(), min(options.cores(), _MAX_WORKERS)
    try:
        with _progress(best, began, seconds):
            improve(problem, seconds=search_ends - time.monotonic(), workers=workers, report=best.take)
    except NoPlan as failure:
        verdict = (
            "is infeasible" if failure.proven else "was not solved, though it may be with more --seconds"
        )
        print(f"{path} {verdict}: {failure}. Nothing was written.", file=sys.stderr)
        return 1
    except KeyboardInterrupt:
        if best.plan is None:
            raise
    assert best.plan
    if faults := check(problem, best.plan):
        print(f"The plan failed its check, and was not written: {faults[0]}.", file=sys.stderr)
        return 1
    try:
        output.write_bytes(msgspec.json.encode(best.plan) + b"\n")
    except OSError as error:
        raise BadInput(Problem(f"cannot be written: {error.strerror}", str(output))) from None
    quality = "optimal" if best.optimal else "the best found"
    print(f"Cost {best.plan.objective_value}, {quality}, in {time.monotonic() - began:.1f} s: {output}")
    return 0


def _check_output(output: Path, problem: Path) -> None:
    """Refuses an output file that cannot be written, before the search and not after it."""
    try:
        if output.is_dir():
            cause = "it is a folder"
        elif not output.parent.is_dir():
            cause = "its folder does not exist"
        elif output.exists() and output.samefile(problem):
            cause = "it is the problem itself"
        elif not os.access(output if output.exists() else output.parent, os.W_OK):
            cause = "permission denied"
        else:
            return
    except OSError as error:
        cause = str(error.strerror)
    raise BadInput(Problem(f"cannot be written: {cause}", str(output)))


def _progress(best: _Best, began: float, seconds: float) -> AbstractContextManager[object]:
    def picture() -> Table:
        row = Table.grid(padding=(0, 1))
        state = f"Best cost {best.plan.objective_value}" if best.plan else "Looking for a first plan"
        taken = time.monotonic() - began
        row.add_row(ProgressBar(seconds, taken, width=30), f"{taken:.0f}/{seconds:g} s", state)
        return row

    if not sys.stderr.isatty():
        return nullcontext()
    return Live(console=CursorKeepingConsole(stderr=True), get_renderable=picture, transient=True)
