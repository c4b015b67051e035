from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [("journal", "0004_incident_phrase")]

    operations = [migrations.AddField("edition", "start_state", models.CharField(default="", max_length=32))]
