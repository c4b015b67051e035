"""The format of a database. Data from a newer release is refused before anything is changed."""

from collections.abc import Iterable

from django.db import connection
from django.db.migrations.loader import MigrationLoader

from ctc.common.folder import check_format
from stations.errors import BadInput

MigrationKey = tuple[str, str]  # its app and its name

# Plain SQL, for the tables may be of any release. The newest snapshots are the last writer's.
STATED = {
    "journal_format": "SELECT number FROM journal_format",
    "journal_snapshot": "SELECT format FROM journal_snapshot ORDER BY id DESC LIMIT 100",
}


def stored_format() -> int:
    """The highest format that the database states."""
    numbers = [1]
    with connection.cursor() as cursor:
        for table in STATED.keys() & connection.introspection.table_names():
            cursor.execute(STATED[table])
            numbers += (int(number) for (number,) in cursor.fetchall())
    return max(numbers)


def refuse_newer_data(place: str) -> MigrationLoader:
    """Raises BadInput for a later release's database. Returns a loader that knows its migrations."""
    check_format(stored_format(), place)
    loader = MigrationLoader(connection)
    refuse_unknown(loader, loader.applied_migrations, place)
    return loader


def refuse_unknown(loader: MigrationLoader, steps: Iterable[MigrationKey], place: str) -> None:
    replaced = {step for migration in loader.disk_migrations.values() for step in migration.replaces}
    if unknown := set(steps) - loader.disk_migrations.keys() - replaced:
        raise BadInput(
            f"{place}: the tables were made by a newer Open CTC, with the migration "
            f"{'.'.join(max(unknown))[:100]!a}. Upgrade this one."
        )
