from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("journal", "0010_accident"),
    ]

    operations = [
        migrations.AddField(
            model_name="edition",
            name="stock",
            field=models.TextField(default="[]"),
        ),
    ]
