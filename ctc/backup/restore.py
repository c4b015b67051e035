"""Restoring: the tables are made as the backup's release had them, filled, and brought up to date."""

from collections.abc import Iterator
from itertools import islice

import msgspec
from django.core.exceptions import ValidationError
from django.core.management import call_command
from django.core.management.color import no_style
from django.db import DataError, IntegrityError, connection, transaction
from django.db.migrations.executor import MigrationExecutor
from django.db.migrations.loader import MigrationLoader

from ctc.backup.dump import BackupHeader, TableHeader
from ctc.backup.files import FileReader
from ctc.backup.tables import LEFT_OUT, Table, columns_of, load_rows, tables_after
from ctc.common.database.formats import refuse_newer_data, refuse_unknown
from ctc.common.progress import progress

_headings = msgspec.json.Decoder(TableHeader)


def examine(backup: FileReader) -> None:
    """Checks all that can be checked without a database."""
    header, loader = backup.header(BackupHeader), MigrationLoader(None)
    refuse_unknown(loader, header.migrations, str(backup.path))
    tables = tables_after(loader, header.migrations)
    if "journal_entry" not in tables or tables.keys() != header.rows.keys() - LEFT_OUT:
        raise backup.damaged("it does not list the tables that its migrations make")
    with progress("Checking", backup.size) as reached:
        backup.check(reached)


def fill(backup: FileReader) -> None:
    """Fills an empty database. Nothing in the file is run, or put into a statement's text."""
    header, executor = backup.header(BackupHeader), MigrationExecutor(connection)
    graph = executor.loader.graph
    steps = graph.nodes.keys() & set(header.migrations)
    earlier = {each for step in steps for each in graph.forwards_plan(step)[:-1]}
    executor.migrate(sorted(steps - earlier))
    tables = tables_after(executor.loader, header.migrations)
    try:
        with transaction.atomic(), progress("Restoring", backup.size) as reached:
            lines = backup.lines(reached)
            for name, count in header.rows.items():
                _fill_table(backup, lines, name, tables.get(name), count)
            if next(lines, None):
                raise backup.damaged("it holds more than it lists")
            connection.check_constraints()
    except (DataError, IntegrityError, ValidationError, ValueError, TypeError, OverflowError) as error:
        cause = ascii(str(error).partition("\n")[0])[1:-1][:200]
        raise backup.damaged(f"the database cannot take one of its rows: {cause}") from None
    with connection.cursor() as cursor:
        for statement in connection.ops.sequence_reset_sql(no_style(), list(tables.values())):
            cursor.execute(statement)
    refuse_newer_data(str(backup.path))
    call_command("migrate", verbosity=0, skip_checks=True)


def _fill_table(
    backup: FileReader, lines: Iterator[bytes], name: str, table: Table | None, count: int
) -> None:
    """A table of None is one that an earlier release backed up, and this one leaves out."""
    heading = backup.decode(next(lines, b""), _headings)
    if heading.table != name or count < 0 or (table and heading.columns != columns_of(table)):
        raise backup.damaged(f"the table {name} is not as its migrations make it")
    rows = islice(lines, count)
    if count != (load_rows(table, rows, backup) if table else sum(1 for _ in rows)):
        raise backup.damaged(f"the table {name} lacks rows")
