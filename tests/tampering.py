from django.db import connection


def unseal():
    """Drops the journal's triggers, as an intruder would have to. The test's rollback brings them back.

    A test that commits entries calls it too, since Django then empties the tables with DELETE.
    """
    table = " ON journal_entry" if connection.vendor == "postgresql" else ""
    with connection.cursor() as cursor:
        for trigger in ("entry_never_changed", "entry_never_deleted"):
            cursor.execute(f"DROP TRIGGER {trigger}{table}")
        if table:
            cursor.execute(f"DROP TRIGGER entry_never_emptied{table}")
