from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [("partners", "0001_initial")]

    operations = [migrations.AddField("webhook", "last_error_phrase", models.JSONField(null=True))]
