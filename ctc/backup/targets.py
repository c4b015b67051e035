"""An empty database to restore into, which takes the old one's place at once or not at all."""

import os
import sqlite3
import time
from collections.abc import Iterator
from contextlib import closing, contextmanager
from datetime import UTC, datetime
from pathlib import Path

from django.apps import apps
from django.db import DatabaseError, connection, transaction

from ctc.backup.files import sync_folder
from ctc.backup.tables import tables_after
from ctc.common.database import is_postgresql
from ctc.common.database.formats import refuse_newer_data
from stations.errors import BadInput

TIMEOUT = 2  # seconds, for a server that has just been stopped to let go
LOGS = ("-wal", "-shm", "-journal")  # SQLite's files beside a database
MIGRATIONS = "django_migrations"
# An unused database has rows in these too.
SEEDED = ("django_content_type", "auth_permission", "journal_format")


@contextmanager
def empty_database(place: str, *, replace: bool) -> Iterator[list[str]]:
    """An empty database. Afterwards the list names the file or schema that keeps replaced data, if any."""
    if _is_database_in_use() if is_postgresql() else _is_file_in_use():
        raise BadInput(f"{place}: a server or another program is using this database. Stop it first.")
    has_data = _has_data(place)
    if has_data and not replace:
        raise BadInput(
            f"{place}: there is data here already. Restore into a new folder or database, or add --replace."
        )
    kept: list[str] = []
    with (_one_transaction if is_postgresql() else _new_file)(kept if has_data else None):
        yield kept


def _has_data(place: str) -> bool:
    try:
        loader = refuse_newer_data(place)
        tables = tables_after(loader, loader.applied_migrations)
        if not tables:
            return bool(set(connection.introspection.table_names()) - {MIGRATIONS})
        return any(table._base_manager.exists() for name, table in tables.items() if name not in SEEDED)
    except DatabaseError:
        return True  # a ruined database is the usual reason to restore


def _is_database_in_use() -> bool:
    deadline = time.monotonic() + TIMEOUT
    with connection.cursor() as cursor:
        while time.monotonic() < deadline:
            cursor.execute(
                "SELECT count(*) FROM pg_stat_activity WHERE datname = current_database() "
                "AND usename = current_user AND backend_type = 'client backend' AND pid <> pg_backend_pid()"
            )
            if cursor.fetchone() == (0,):
                return False
            time.sleep(0.1)
    return True


def _is_file_in_use() -> bool:
    """Tries an exclusive lock: whoever has the file open in WAL mode holds a shared one, even while idle."""
    connection.close()
    try:
        with closing(sqlite3.connect(connection.settings_dict["NAME"], timeout=TIMEOUT)) as database:
            database.executescript("PRAGMA locking_mode=EXCLUSIVE; BEGIN EXCLUSIVE; ROLLBACK")
    except sqlite3.DatabaseError as error:
        return error.sqlite_errorcode == sqlite3.SQLITE_BUSY
    return False


@contextmanager
def _one_transaction(kept: list[str] | None) -> Iterator[None]:
    """Moves the tables to another schema, which needs no row to be readable, and can be rolled back."""
    ours = [*(each._meta.db_table for each in apps.get_models(include_auto_created=True)), MIGRATIONS]
    names = list(map(connection.ops.quote_name, ours))
    with transaction.atomic():
        with connection.cursor() as cursor:
            if kept is None:
                cursor.execute(f"DROP TABLE IF EXISTS {', '.join(names)} CASCADE")
            else:
                schema = f"replaced_{datetime.now(UTC):%Y%m%d_%H%M%S_%f}"
                cursor.execute(f"CREATE SCHEMA {schema}")
                for name in names:
                    cursor.execute(f"ALTER TABLE IF EXISTS {name} SET SCHEMA {schema}")
                kept.append(f"the schema {schema}")
        yield


@contextmanager
def _new_file(kept: list[str] | None) -> Iterator[None]:
    name = connection.settings_dict["NAME"]
    old = Path(name).resolve()
    new = old.with_name(f"{old.name}.restoring")
    connection.close()
    _remove(new, ("", *LOGS))  # what a killed restore has left
    new.touch(mode=0o600)
    connection.settings_dict["NAME"] = str(new)
    try:
        yield
        with connection.cursor() as cursor:
            cursor.execute("PRAGMA wal_checkpoint(TRUNCATE)")
        connection.close()
        if kept is not None:
            kept.append(str(_keep(old)))
        _remove(old, LOGS)
        new.replace(old)
        sync_folder(old.parent)
    finally:
        connection.close()
        connection.settings_dict["NAME"] = name
        _remove(new, ("", *LOGS))


def _keep(database: Path) -> Path:
    """Keeps the old file by a hard link, so that there is no instant without a database."""
    kept = database.with_name(f"replaced-{datetime.now(UTC):%Y%m%dT%H%M%S.%f}.sqlite3")
    for suffix in ("", *LOGS):
        if Path(f"{database}{suffix}").exists():
            os.link(f"{database}{suffix}", f"{kept}{suffix}")
    return kept


def _remove(database: Path, suffixes: tuple[str, ...]) -> None:
    for suffix in suffixes:
        Path(f"{database}{suffix}").unlink(missing_ok=True)
