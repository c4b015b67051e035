from django.db import migrations, models


class Migration(migrations.Migration):
    """Rows keep their own format, which an entry's hash covers. The engine converts the newest snapshot."""

    dependencies = [("journal", "0005_edition_start_state")]

    operations = [
        migrations.RunSQL("UPDATE journal_format SET number = 2"),
        # The defaults are not the database's, and SQLite would copy the tables and lose their triggers.
        migrations.SeparateDatabaseAndState(
            state_operations=[
                migrations.AlterField(model, "format", models.SmallIntegerField(default=2))
                for model in ("entry", "snapshot")
            ]
        ),
        migrations.SeparateDatabaseAndState(
            state_operations=[
                migrations.AlterModelTable("tenure", "journal_tenure"),
                migrations.RenameModel("Tenure", "LeaseRecord"),
            ]
        ),
    ]
