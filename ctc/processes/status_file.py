"""A file in which a running part says how it is. Reading it takes no library and no password."""

import time
from contextlib import suppress
from pathlib import Path

NAME = "health"
WELL = "healthy"
EVERY = 1.0  # seconds
STALE = 5.0


class Pulse:
    def __init__(self, folder: Path) -> None:
        self._path = folder / NAME
        self._said, self._due = "", 0.0

    def beat(self, trouble: str | None) -> None:
        word = trouble or WELL
        if word != self._said or time.monotonic() >= self._due:
            self._said, self._due = word, time.monotonic() + EVERY
            with suppress(OSError):  # a full disk makes the part unhealthy, and must not end it
                draft = self._path.with_suffix(".new")
                draft.touch(mode=0o600)
                draft.write_text(word)
                draft.replace(self._path)

    def end(self) -> None:
        self._path.unlink(missing_ok=True)


def felt(folder: Path) -> str:
    """WELL, or what is wrong."""
    try:
        word, age = (folder / NAME).read_text(), time.time() - (folder / NAME).stat().st_mtime
    except OSError:
        return f"No part is running with the data folder {folder}."
    return word if age < STALE else f"The part has been silent for {age:.0f} s."
