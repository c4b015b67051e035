from django.db import migrations, models


class Migration(migrations.Migration):
    initial = True

    dependencies = []

    operations = [
        migrations.CreateModel(
            name="ServedNetwork",
            fields=[
                ("name", models.CharField(max_length=100, primary_key=True, serialize=False)),
                ("place", models.IntegerField()),
                ("mapping", models.TextField()),
                ("variables", models.JSONField()),
            ],
        ),
    ]
