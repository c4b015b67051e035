from django.db import models


class ServedNetwork(models.Model):
    """A network that the system works. Its files are in its newest edition."""

    name = models.CharField(max_length=100, primary_key=True)  # its id
    place = models.IntegerField()  # the console opens on the first
    mapping = models.TextField()  # the file that wires it to real equipment; empty if all is simulated
    variables = models.JSONField()  # where that file's passwords are found in the environment
