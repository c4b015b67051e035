"""The tables that a backup holds, and their rows in a form that is the same on every database.

They are found from the migrations, so a new one is included unless it is named here.
"""

import math
from collections.abc import Iterable, Iterator, Sequence
from itertools import islice, product
from typing import Any

import msgspec
from django.db import connection, models
from django.db.migrations.loader import MigrationLoader

from ctc.backup.files import FileReader
from ctc.common.database.formats import MigrationKey

Table = type[models.Model]

LEFT_OUT = frozenset(
    {
        "desks_link",  # one that has been used since would let somebody in again
        "django_session",  # each would let its finder in, and is signed with a key that stays behind
        "journal_tenure",  # the lease names an engine that the restored server will not have
    }
)
BATCH = 500  # rows

# JSON holds these as they are. Django converts all other kinds from their text.
PLAIN: dict[type[Any], type] = {
    models.BinaryField: bytes,
    models.BooleanField: bool,
    models.IntegerField: int,
    models.CharField: str,
    models.TextField: str,
}


def tables_after(loader: MigrationLoader, steps: Iterable[MigrationKey]) -> dict[str, Table]:
    """The tables as those migrations left them, which need not be as this release's models have them."""
    state = loader.project_state([step for step in steps if step in loader.graph.nodes])
    found = state.apps.get_models(include_auto_created=True)
    stored = {each._meta.db_table: each for each in found if each._meta.managed and not each._meta.proxy}
    return {name: stored[name] for name in sorted(stored.keys() - LEFT_OUT)}


def fields_of(table: Table) -> "list[models.Field[Any, Any]]":
    return [field for field in table._meta.local_fields if field.concrete and not field.generated]


def columns_of(table: Table) -> list[str]:
    return [field.attname for field in fields_of(table)]


def read_rows(table: Table) -> Iterator[Sequence[Any]]:
    rows = table._base_manager.order_by("pk").values_list("pk", *columns_of(table), named=False)
    batch = list(rows[:BATCH])
    while batch:
        for row in batch:
            yield [_portable(value) for value in row[1:]]
        batch = list(rows.filter(pk__gt=batch[-1][0])[:BATCH])


def _portable(value: object) -> object:
    return str(value) if isinstance(value, float) and not math.isfinite(value) else value


def load_rows(table: Table, lines: Iterator[bytes], backup: FileReader) -> int:
    """Inserts the rows as they are, and counts them. Saving models would give some a new date."""
    fields, quoted = fields_of(table), connection.ops.quote_name
    kinds = [next((PLAIN[kind] for kind in PLAIN if isinstance(each, kind)), Any) for each in fields]
    decoder: Any = msgspec.json.Decoder(tuple[*(kind | None for kind in kinds)])  # type: ignore[misc]
    converted = [(place, fields[place]) for place, kind in enumerate(kinds) if kind is Any]
    name, columns = quoted(table._meta.db_table), ", ".join(quoted(str(field.column)) for field in fields)
    insert = f"INSERT INTO {name} ({columns}) VALUES ({', '.join(['%s'] * len(fields))})"
    count = 0
    with connection.cursor() as cursor:
        cursor.execute(f"DELETE FROM {name}")  # the rows that a migration put there, which the backup has too
        while rows := [list(backup.decode(line, decoder)) for line in islice(lines, BATCH)]:
            for row, (place, field) in product(rows, converted):
                row[place] = field.get_db_prep_save(field.to_python(row[place]), connection)
            cursor.executemany(insert, rows)
            count += len(rows)
    return count
