from django.db import migrations, models
from django.db.backends.base.schema import BaseDatabaseSchemaEditor

# An entry can now be deleted once an archive has it, and what says so is append-only itself.
ARCHIVED = 'SELECT 1 FROM journal_archive WHERE network = OLD.network AND OLD.seq BETWEEN "first" AND "last"'
ABORT = "BEGIN SELECT RAISE(ABORT, 'the journal is append-only'); END"
RAISE = "RAISE EXCEPTION 'the journal is append-only' USING ERRCODE = 'integrity_constraint_violation'"
STATEMENTS = {
    "sqlite": (
        "DROP TRIGGER IF EXISTS entry_never_deleted",
        "CREATE TRIGGER entry_never_deleted BEFORE DELETE ON journal_entry "
        f"WHEN instr(OLD.network, '~') = 0 AND NOT EXISTS ({ARCHIVED}) {ABORT}",
        f"CREATE TRIGGER archive_never_changed BEFORE UPDATE ON journal_archive {ABORT}",
        f"CREATE TRIGGER archive_never_deleted BEFORE DELETE ON journal_archive {ABORT}",
    ),
    "postgresql": (
        "CREATE OR REPLACE FUNCTION journal_refuse_unarchived() RETURNS trigger LANGUAGE plpgsql AS $$ BEGIN "
        f"IF NOT EXISTS ({ARCHIVED}) THEN {RAISE}; END IF; RETURN OLD; END $$",
        "CREATE OR REPLACE FUNCTION journal_refuse_emptying() RETURNS trigger LANGUAGE plpgsql AS $$ BEGIN "
        f"IF EXISTS (SELECT 1 FROM journal_entry) THEN {RAISE}; END IF; RETURN NULL; END $$",
        "DROP TRIGGER IF EXISTS entry_never_deleted ON journal_entry",
        "CREATE TRIGGER entry_never_deleted BEFORE DELETE ON journal_entry "
        "FOR EACH ROW WHEN (strpos(OLD.network, '~') = 0) EXECUTE FUNCTION journal_refuse_unarchived()",
        "CREATE TRIGGER entry_never_emptied BEFORE TRUNCATE ON journal_entry "
        "EXECUTE FUNCTION journal_refuse_emptying()",
        "CREATE TRIGGER archive_never_changed BEFORE UPDATE OR DELETE ON journal_archive "
        "FOR EACH ROW EXECUTE FUNCTION journal_refuse()",
    ),
}


def seal(apps: object, editor: BaseDatabaseSchemaEditor) -> None:
    for statement in STATEMENTS.get(editor.connection.vendor, ()):
        editor.execute(statement, params=None)


def key() -> "models.BigAutoField[int, int]":
    return models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")


class Migration(migrations.Migration):
    dependencies = [("journal", "0002_lease")]

    operations = [
        migrations.CreateModel(name="Format", fields=[("id", key()), ("number", models.SmallIntegerField())]),
        migrations.RunSQL("INSERT INTO journal_format (number) VALUES (1)"),
        migrations.CreateModel(
            name="Archive",
            fields=[
                ("id", key()),
                ("network", models.CharField(max_length=100)),
                ("first", models.BigIntegerField()),
                ("last", models.BigIntegerField()),
                ("hash", models.CharField(max_length=64)),
                ("file", models.TextField()),
                ("made", models.DateTimeField(auto_now_add=True)),
            ],
            options={
                "constraints": [models.UniqueConstraint(fields=("network", "first"), name="one_archive")]
            },
        ),
        migrations.CreateModel(
            name="Excerpt",
            fields=[
                ("id", key()),
                ("network", models.CharField(max_length=100)),
                ("seq", models.BigIntegerField()),
                ("incident", models.BigIntegerField()),
                ("time", models.FloatField()),
                ("recorded", models.FloatField()),
                ("kind", models.CharField(max_length=16)),
                ("user", models.CharField(max_length=64)),
                ("key", models.CharField(max_length=200)),
                ("body", models.TextField()),
            ],
            options={
                "indexes": [models.Index(fields=["key", "user"], name="excerpt_by_key")],
                "constraints": [
                    models.UniqueConstraint(fields=("network", "incident", "seq"), name="one_excerpt")
                ],
            },
        ),
        migrations.RunPython(seal),
    ]
