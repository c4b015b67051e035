"""A backup: every table as it stood at one instant, read beside a running server."""

from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path
from typing import NamedTuple

import msgspec
from django.db import connection, transaction

from ctc.backup import files
from ctc.backup.tables import BATCH, columns_of, read_rows, tables_after
from ctc.backup.verifying import Verdict, check_journal
from ctc.common.database import is_postgresql
from ctc.common.database.formats import MigrationKey, refuse_newer_data, stored_format
from ctc.common.progress import progress
from stations.errors import BadInput


class BackupHeader(msgspec.Struct):
    migrations: list[MigrationKey]
    rows: dict[str, int]  # how many, by table


class TableHeader(msgspec.Struct):
    """The line before a table's rows."""

    table: str
    columns: list[str]


class Written(NamedTuple):
    path: Path
    entries: int
    verdict: Verdict


def back_up(path: Path, place: str) -> Written:
    """Writes a backup in the data's own format, unmigrated, so that their release can restore it.

    One whose journal does not verify gets another name, so that it never replaces a sound one.
    """
    with _repeatable_read():
        loader = refuse_newer_data(place)
        steps = sorted(loader.applied_migrations)
        tables = tables_after(loader, steps)
        if "journal_entry" not in tables:
            raise BadInput(f"{place}: there is nothing to back up: no server has used this database.")
        verdict = check_journal() if "journal_archive" in tables else Verdict([], [])
        if verdict.faults:
            path = path.with_name(f"{path.name}.broken")
        header = BackupHeader(steps, {name: table._base_manager.count() for name, table in tables.items()})
        with (
            files.writing(
                path, "backup", msgspec.structs.asdict(header), format=stored_format(), replace=True
            ) as file,
            progress("Backing up", sum(header.rows.values())) as reached,
        ):
            done = 0
            for name, table in tables.items():
                file.add(TableHeader(name, columns_of(table)))
                for row in read_rows(table):
                    file.add(row)
                    if (done := done + 1) % BATCH == 0:
                        reached(done)
    return Written(path, header.rows["journal_entry"], verdict)


@contextmanager
def _repeatable_read() -> Iterator[None]:
    """A read-only transaction that sees one version of the database."""
    if is_postgresql():
        with transaction.atomic(), connection.cursor() as cursor:
            cursor.execute("SET TRANSACTION ISOLATION LEVEL REPEATABLE READ READ ONLY")
            yield
    else:
        # Django's own transaction would take the lock that the engine writes under.
        with closing(connection):
            connection.cursor().execute("BEGIN DEFERRED")
            yield
