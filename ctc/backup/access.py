"""How the commands for stored data reach it, without making or migrating anything."""

import os
import signal
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from django.core.exceptions import ImproperlyConfigured
from django.db import Error

from ctc.common import database, environment
from ctc.common.bootstrap import place_of, start_django
from ctc.common.folder import DataFolder
from stations.errors import BadInput


def used_folder(path: Path | None) -> DataFolder:
    """A mistyped folder must not be made, and then found to be in order."""
    folder = DataFolder(path) if path else environment.data_folder()
    folder.refuse_newer()
    if not (folder.database.is_file() or os.environ.get("DATABASE_URL")):
        raise BadInput(f"{folder.path}: there is no journal here. Name the server's data folder with --data.")
    return folder


def stop_tidily() -> None:
    """A job that is told to stop clears up after itself, as it does on Ctrl-C."""
    signal.signal(signal.SIGTERM, lambda number, _: sys.exit(128 + number))


@contextmanager
def database_errors(folder: DataFolder) -> Iterator[str]:
    """Starts Django and migrates nothing. Gives the database's name for messages."""
    place = place_of(folder)
    os.environ["CTC_DATA"] = str(folder.path)
    try:
        start_django()
        database.remove_timeout()
    except (ValueError, ImproperlyConfigured) as error:
        raise BadInput(f"{place}: the database cannot be opened: {error}") from None
    try:
        yield place
    except (Error, OSError) as error:
        if isinstance(error, BrokenPipeError):
            raise
        raise BadInput(f"{place}: the database has failed: {error}") from None
