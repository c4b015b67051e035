"""What a database was written by. Data from a newer release is refused before anything is changed."""

from collections.abc import Iterable

from django.db import connection
from django.db.migrations.loader import MigrationLoader

from ctc.common.folder import check_format
from stations.errors import BadInput

Step = tuple[str, str]  # a migration: its app and its name

# Plain SQL, for the tables may be of any release. The newest snapshots are the last writer's.
STATED = {
    "journal_format": "SELECT number FROM journal_format",
    "journal_snapshot": "SELECT format FROM journal_snapshot ORDER BY id DESC LIMIT 100",
}


def refuse_newer_data(place: str) -> MigrationLoader:
    """It only reads. The loader knows the migrations that the database has had."""
    tables = connection.introspection.table_names()
    with connection.cursor() as cursor:
        for table in STATED.keys() & tables:
            cursor.execute(STATED[table])
            check_format(max((int(number) for (number,) in cursor.fetchall()), default=0), place)
    loader = MigrationLoader(connection)
    refuse_unknown(loader, loader.applied_migrations, place)
    return loader


def refuse_unknown(loader: MigrationLoader, steps: Iterable[Step], place: str) -> None:
    replaced = {step for migration in loader.disk_migrations.values() for step in migration.replaces}
    if unknown := set(steps) - loader.disk_migrations.keys() - replaced:
        raise BadInput(
            f"{place}: the tables were made by a newer Open CTC, with the migration "
            f"{'.'.join(max(unknown))[:100]!a}. Upgrade this one."
        )
