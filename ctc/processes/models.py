"""Which networks are served, and how they are wired. Every machine reads that from the database."""

import os
from collections.abc import Collection

from django.db import models

from ctc.common.folder import DataFolder
from stations.errors import BadInput


class ServedNetwork(models.Model):
    """A network that the system works. Its files are in its newest edition."""

    name = models.CharField(max_length=100, primary_key=True)  # its id
    place = models.IntegerField()  # the console opens on the first
    mapping = models.TextField()  # the file that wires it to real equipment; empty if all is simulated
    variables = models.JSONField()  # where that file's passwords are found in the environment


def served_networks() -> dict[str, ServedNetwork]:
    return {row.name: row for row in ServedNetwork.objects.order_by("place", "name")}


def write_mappings(folder: DataFolder, networks: Collection[ServedNetwork]) -> None:
    """Gives this machine's engines the mapping files, so that a standby drives what the active one did."""
    wired = [row for row in networks if row.mapping]
    for row in wired:
        if missing := [variable for variable in row.variables if variable not in os.environ]:
            raise BadInput(f"{row.name}: its mapping file needs the variable {missing[0]}, which is not set")
        folder.write(f"{row.name}.field", row.mapping)
    os.environ["CTC_WIRED"] = " ".join(row.name for row in wired)
