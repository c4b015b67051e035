"""How long a search may go on: by the clock, by counted work, or by whichever ends first."""

import time
from math import inf


class Budget:
    """A limit of seconds or of work. A unit of work is about a second of one core, but is repeatable."""

    def __init__(self, seconds: float | None, work: float | None) -> None:
        self.deadline = inf if seconds is None else time.monotonic() + seconds
        self.work_left = inf if work is None else work
        self.is_counted = work is not None
        self._ended = False

    @property
    def left(self) -> float:
        """The work that is left if it is counted, otherwise the seconds."""
        return self.work_left if self.is_counted else self.deadline - time.monotonic()

    @property
    def is_over(self) -> bool:
        return self._ended or self.work_left <= 0 or time.monotonic() >= self.deadline

    def spend(self, work: float) -> None:
        self.work_left -= work

    def end(self) -> None:
        self._ended = True
