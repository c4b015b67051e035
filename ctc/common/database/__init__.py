"""What differs between SQLite and PostgreSQL. To Django, this package is the backend for PostgreSQL."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from django.db import connection, transaction

from stations.errors import BadInput


def is_postgresql() -> bool:
    return connection.vendor == "postgresql"


@contextmanager
def one_at_a_time(what: str) -> Iterator[None]:
    """A transaction that reads, decides and writes, with no other of its kind in between on any machine."""
    with transaction.atomic():  # on SQLite each is alone anyway
        if is_postgresql():
            _ask("SELECT pg_advisory_xact_lock(hashtext(%s))", f"ctc {what}")
        yield


@contextmanager
def setting_up() -> Iterator[None]:
    """Locks out other programs' migrations. For SQLite, the data folder's lock does that."""
    if is_postgresql():
        (encoding,) = _ask("SHOW server_encoding")
        if encoding != "UTF8":
            raise BadInput(f"DATABASE_URL: the database's encoding is {encoding}. Make one with UTF8.")
        _ask("SELECT pg_advisory_lock(hashtext('ctc tables'))")
    try:
        yield
    finally:
        if is_postgresql():
            _ask("SELECT pg_advisory_unlock_all()")


def identity() -> str:
    """The database's id: the same from every machine and after a promotion, but not for a copy."""
    if is_postgresql():
        facts = _ask(
            "SELECT system_identifier, current_database(), current_schema() FROM pg_control_system()"
        )
    else:
        facts = (Path(connection.settings_dict["NAME"]).resolve(),)
    return " ".join(map(str, facts))


def check() -> None:
    """Raises DatabaseError if it does not answer."""
    _ask("SELECT 1")


def remove_timeout() -> None:
    """Lets queries take any time, as a migration or a backup may."""
    connection.settings_dict["TIMEOUT"] = None


def reuse_connections() -> None:
    """Sets a web process up for a thread for each request: a pool on PostgreSQL, or one for each thread."""
    if is_postgresql():
        from ctc.common.database.base import POOL  # SQLite is quicker to start without psycopg

        connection.settings_dict["OPTIONS"]["pool"] = POOL
    else:
        connection.settings_dict["CONN_MAX_AGE"] = None


def return_to_pool() -> None:
    """Frees this thread's connection before a long wait. A later query takes another."""
    if "pool" in connection.settings_dict["OPTIONS"] and not connection.in_atomic_block:
        connection.close()


def _ask(statement: str, *values: str) -> tuple[object, ...]:
    with connection.cursor() as cursor:
        cursor.execute(statement, values or None)
        return tuple(cursor.fetchone())
