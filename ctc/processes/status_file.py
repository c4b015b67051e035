"""The status file of `ctc run`, which a health check reads with no library and no password."""

import time
from contextlib import suppress
from pathlib import Path

NAME = "health"
HEALTHY = "healthy"
INTERVAL = 1.0  # seconds
STALE = 5.0


class StatusFile:
    def __init__(self, folder: Path) -> None:
        self._path = folder / NAME
        self._written, self._due = "", 0.0

    def write(self, trouble: str | None) -> None:
        status = trouble or HEALTHY
        if status != self._written or time.monotonic() >= self._due:
            self._written, self._due = status, time.monotonic() + INTERVAL
            with suppress(OSError):  # a full disk makes the part unhealthy, and must not end it
                draft = self._path.with_suffix(".new")
                draft.touch(mode=0o600)
                draft.write_text(status)
                draft.replace(self._path)

    def remove(self) -> None:
        self._path.unlink(missing_ok=True)


def read_status(folder: Path) -> str:
    """HEALTHY, or what is wrong."""
    try:
        status, age = (folder / NAME).read_text(), time.time() - (folder / NAME).stat().st_mtime
    except OSError:
        return f"No part is running with the data folder {folder}."
    return status if age < STALE else f"The part has been silent for {age:.0f} s."
