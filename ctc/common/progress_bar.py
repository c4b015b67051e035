"""The line that `ctc.common.progress` draws on a terminal, and wipes when the job is done."""

import time

from rich.console import Console
from rich.progress import BarColumn, Progress, TaskProgressColumn, TextColumn, TimeElapsedColumn

REDRAW = 0.1  # seconds


class CursorKeepingConsole(Console):
    def show_cursor(self, show: bool = True) -> bool:
        """Leaves the cursor visible, for a process that is killed could not bring it back."""
        return False


class Bar(Progress):
    def __init__(self, title: str, total: float | None, *, ticking: bool) -> None:
        super().__init__(
            TextColumn("{task.description}", markup=False),
            BarColumn(30),
            TaskProgressColumn(),
            TimeElapsedColumn(),
            TextColumn("{task.fields[note]}", markup=False),
            console=CursorKeepingConsole(stderr=True),
            auto_refresh=ticking,
            transient=True,
            redirect_stdout=False,
            redirect_stderr=False,
        )
        self._task = self.add_task(title, total=total, note="")
        self._ticking, self._drawn = ticking, 0.0

    def reached(self, done: float, total: float | None = None, note: str = "") -> None:
        if is_due := not self._ticking and time.monotonic() - self._drawn > REDRAW:
            self._drawn = time.monotonic()
        self.update(self._task, completed=done, total=total, note=note, refresh=is_due)
