"""Opening stored data for the backup, restore and journal commands, without making or migrating it."""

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


def existing_folder(path: Path | None) -> DataFolder:
    """An existing data folder: a mistyped one must not be made, and then found to be in order."""
    folder = environment.data_folder(path)
    folder.refuse_newer()
    if not (folder.database.is_file() or os.environ.get("DATABASE_URL")):
        raise BadInput(f"{folder.path}: there is no journal here. Name the server's data folder with --data.")
    return folder


def exit_on_sigterm() -> None:
    """Makes SIGTERM an exit, so that a job clears up after itself as it does on Ctrl-C."""
    signal.signal(signal.SIGTERM, lambda number, _: sys.exit(128 + number))


@contextmanager
def database_errors(folder: DataFolder) -> Iterator[str]:
    """Starts Django, and turns database errors into BadInput. Gives the database's name for messages."""
    place = place_of(folder)
    os.environ["CTC_DATA"] = str(folder.path)
    try:
        start_django()
        database.remove_timeout()
    except (ValueError, ImproperlyConfigured) as error:
        raise BadInput(f"{place}: the database cannot be opened: {error}") from None
    try:
        yield place
    except BrokenPipeError:
        raise
    except (Error, OSError) as error:
        raise BadInput(f"{place}: the database has failed: {error}") from None
