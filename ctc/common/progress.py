"""Progress bars for long jobs, shown only on a terminal."""

import sys
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Protocol


class Reached(Protocol):
    def __call__(self, done: float, total: float | None = None, note: str = "") -> None:
        """Is told how much is done in all, and the total if that has changed."""


@contextmanager
def progress(
    title: str, total: float | None = None, *, ticking: bool = True, wanted: bool = True
) -> Iterator[Reached]:
    """Shows a bar, or with no total only activity. A job that forks must not have a thread `ticking`."""
    if not (wanted and sys.stderr.isatty()):
        yield lambda done, total=None, note="": None
        return
    from ctc.common.progress_bar import Bar  # rich is slow to import

    with Bar(title, total, ticking=ticking) as bar:
        yield bar.reached
