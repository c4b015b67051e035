from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [("journal", "0011_edition_stock")]

    operations = [
        migrations.RemoveField("restore", "unaware"),
        migrations.AddField("restore", "aware", models.JSONField(default=list)),
        migrations.AlterField("restore", "reached", models.BigIntegerField(null=True)),
    ]
