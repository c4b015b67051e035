from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("journal", "0006_format_2"),
    ]

    operations = [
        migrations.AddField(
            model_name="leaserecord",
            name="present",
            field=models.JSONField(default=list),
        ),
    ]
