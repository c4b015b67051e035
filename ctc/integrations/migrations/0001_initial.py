from django.db import migrations, models


class Migration(migrations.Migration):
    initial = True

    dependencies = []

    operations = [
        migrations.CreateModel(
            name="Webhook",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("network", models.CharField(max_length=100)),
                ("url", models.TextField()),
                ("events", models.JSONField()),
                ("secret", models.CharField(max_length=100)),
                ("user", models.CharField(max_length=64)),
                ("cursor", models.BigIntegerField()),
                ("delivered", models.BigIntegerField(default=0)),
                ("dropped", models.BigIntegerField(default=0)),
                ("failures", models.IntegerField(default=0)),
                ("last_error", models.TextField(default="")),
                ("retry_at", models.FloatField(default=0)),
            ],
        ),
    ]
