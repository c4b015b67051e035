from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = (("journal", "0001_initial"),)

    operations = (
        migrations.CreateModel(
            name="Tenure",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("network", models.CharField(max_length=100, unique=True)),
                ("epoch", models.BigIntegerField(default=0)),
                ("holder", models.CharField(default="", max_length=63)),
                ("beat", models.BigIntegerField(default=0)),
                ("alive", models.FloatField(null=True)),
            ],
        ),
    )
