from django.db import models


class Webhook(models.Model):
    """A receiver's address, and how far its deliveries have got in the journal."""

    network = models.CharField(max_length=100)
    url = models.TextField()
    events = models.JSONField()
    secret = models.CharField(max_length=100)  # signing needs it as it is, so it cannot be hashed
    user = models.CharField(max_length=64)
    cursor = models.BigIntegerField()  # the last entry that is dealt with
    delivered = models.BigIntegerField(default=0)
    dropped = models.BigIntegerField(default=0)
    failures = models.IntegerField(default=0)  # in a row
    last_error = models.TextField(default="")
    last_error_phrase = models.JSONField(null=True)
    retry_at = models.FloatField(default=0)  # on the wall clock
