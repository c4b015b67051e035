from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [("journal", "0003_archives")]

    operations = [migrations.AddField("incident", "title_phrase", models.JSONField(null=True))]
