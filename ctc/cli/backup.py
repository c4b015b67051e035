"""`ctc backup`: all that a server keeps, in one file, while it runs."""

import os
import sys
from pathlib import Path

import click
from rich.filesize import decimal

from ctc.backup import files
from ctc.backup.access import database_errors, existing_folder, exit_on_sigterm
from ctc.cli import options
from stations.errors import BadInput


def _is_free(path: Path) -> bool:
    """Whether the path may be written. An empty file counts, since `mktemp` leaves one."""
    return not os.path.lexists(path) or (path.is_file() and path.stat().st_size == 0)


@click.command
@click.argument(
    "path", metavar="FILE", type=Path, help="the file to write; an earlier backup of that name is replaced"
)
@options.data
def command(path: Path, data: Path | None) -> int:
    if not (_is_free(path) or files.is_a(path, "backup")):
        raise BadInput(f"{path}: it exists and is no backup, so it is left as it is. Choose another name.")
    folder = existing_folder(data)
    exit_on_sigterm()
    os.nice(5)  # the trains come first, and it holds no lock that they wait for
    with database_errors(folder) as place:
        from ctc.backup.dump import back_up

        path, entries, verdict = back_up(path, place)
    size = decimal(path.stat().st_size)
    print(
        *verdict.proved,
        f"{path}: {entries:,} journal entries and all else that the server keeps, in {size}.",
        sep="\n",
    )
    if verdict.faults:
        outcome = (
            f"The journal does not verify, so the backup is named {path}, and an earlier one is left alone."
        )
        print(*verdict.faults, outcome, sep="\n", file=sys.stderr)
    return 1 if verdict.faults else 0
