"""The data folder: all that a server keeps, readable by its owner alone."""

import fcntl
import os
import secrets
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import TextIO

from stations.errors import BadInput

# Goes up whenever an older release could no longer read what this one stores.
FORMAT = 2

CHILDREN_TIMEOUT = 10  # seconds


def flush_to_disk(descriptor: int) -> None:
    os.fsync(descriptor)
    if sys.platform == "darwin":  # where that leaves it in the disk's own cache
        with suppress(OSError):  # a network volume has no such call
            fcntl.fcntl(descriptor, fcntl.F_FULLFSYNC)


class DataFolder:
    def __init__(self, path: Path) -> None:
        self.path = path.absolute()
        self.database = self.path / "ctc.sqlite3"

    def prepare(self) -> None:
        """Makes what is missing, and refuses a folder that this release cannot use."""
        self.refuse_newer()
        try:
            self.path.mkdir(mode=0o700, parents=True, exist_ok=True)
            with self.setting_up():
                if not (self.path / "format").exists():
                    self.mark_format()
                if not (self.path / "secret.key").exists():
                    self.renew_secret_key()
                # SQLite gives its log files the permissions of the database.
                self.database.touch(mode=0o600)
        except OSError as error:
            cause = "it is a file" if isinstance(error, FileExistsError) else error.strerror
            raise BadInput(f"{self.path}: cannot be used as the data folder: {cause}") from None

    def refuse_newer(self) -> None:
        """Refuses a folder of a newer release, and changes nothing."""
        marker = self.path / "format"
        try:
            found = marker.read_text(errors="replace").strip()
        except (FileNotFoundError, NotADirectoryError):
            return
        except OSError as error:
            raise BadInput(f"{self.path}: cannot be used as the data folder: {error.strerror}") from None
        if not (found.isdecimal() and len(found) < 10):
            raise BadInput(f"{marker}: it should hold the data format's number; is this a data folder?")
        check_format(int(found), str(self.path))

    def mark_format(self) -> None:
        """From now on an older release refuses the folder."""
        self.write("format", str(FORMAT))

    def renew_secret_key(self) -> None:
        self.write("secret.key", secrets.token_urlsafe(48))

    def secret_key(self) -> str:
        """The folder's key. With no prepared folder, it is one that opens nothing."""
        path = self.path / "secret.key"
        return path.read_text().strip() if path.exists() else secrets.token_urlsafe(48)

    def write(self, name: str, line: str) -> Path:
        """Writes a one-line file whole or not at all."""
        draft = self.path / f"{name}.new"
        with self._open(draft.name) as file:
            file.truncate(0)
            file.write(line + "\n")
            file.flush()
            flush_to_disk(file.fileno())
        return draft.replace(self.path / name)

    @contextmanager
    def setting_up(self) -> Iterator[None]:
        """Locks out other programs while files and tables are made."""
        with self._open("setup.lock") as lock:
            fcntl.flock(lock, fcntl.LOCK_EX)
            yield

    @contextmanager
    def serving(self) -> Iterator[int]:
        """Holds the folder for one server. Its children inherit the descriptor that this yields."""
        with self._open("server.lock") as server, self._open("children.lock") as children:
            # `running_address` holds the first lock for an instant, and the children of a server
            # that was killed hold the second until they have noticed.
            if not (_lock(server, timeout=0.2) and _lock(children, CHILDREN_TIMEOUT)):
                raise BadInput(
                    f"{self.path}: another server has this data folder open. "
                    "Stop it, or choose another folder with --data."
                )
            yield children.fileno()

    def running_address(self) -> str | None:
        """Where the server that has the folder open is listening, if there is one."""
        address = self.path / "address"
        if not address.exists():
            return None
        with self._open("server.lock") as server:
            return None if _lock(server, timeout=0) else address.read_text().strip()

    def _open(self, name: str) -> TextIO:
        return os.fdopen(os.open(self.path / name, os.O_RDWR | os.O_CREAT, 0o600), "r+")


def check_format(found: int, place: str) -> None:
    if found > FORMAT:
        raise BadInput(
            f"{place}: written by a newer Open CTC, in data format {found}; "
            f"this one reads up to format {FORMAT}. Upgrade it."
        )


def _lock(file: TextIO, timeout: float) -> bool:
    deadline = time.monotonic() + timeout
    while True:
        with suppress(BlockingIOError):
            fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
            return True
        if time.monotonic() >= deadline:
            return False
        time.sleep(0.02)
