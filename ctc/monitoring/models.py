from django.db import models


class SystemEvent(models.Model):
    """A line of the system's history: a takeover, a start, an outage, or a time for which a part failed."""

    kind = models.TextField()  # the part's, as is the name
    name = models.TextField(default="")
    network = models.TextField(default="")
    state = models.TextField()
    began = models.FloatField(db_index=True)  # on the wall clock
    ended = models.FloatField(null=True)  # null while it lasts; for an instant, the same as `began`
    detail = models.TextField(default="")
    detail_phrase = models.JSONField(null=True)
    process = models.TextField(default="")
    host = models.TextField(default="")
    pid = models.IntegerField(null=True)

    @property
    def subject(self) -> tuple[str, ...]:
        """What two accounts of one event have in common."""
        return self.kind, self.name, self.network, self.state, self.process
