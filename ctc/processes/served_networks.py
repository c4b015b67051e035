"""Which networks the system works, and how they are wired. Every machine reads that from the database."""

import os
from collections.abc import Collection

from ctc.common.folder import DataFolder
from ctc.processes.models import ServedNetwork
from stations.errors import BadInput


def roster() -> dict[str, ServedNetwork]:
    return {row.name: row for row in ServedNetwork.objects.order_by("place", "name")}


def wire(folder: DataFolder, networks: Collection[ServedNetwork]) -> None:
    """Gives this machine's engines the mapping files, so that a standby drives what the active one did."""
    wired = [row for row in networks if row.mapping]
    for row in wired:
        if missing := [variable for variable in row.variables if variable not in os.environ]:
            raise BadInput(f"{row.name}: its mapping file needs the variable {missing[0]}, which is not set")
        folder.write(f"{row.name}.field", row.mapping)
    os.environ["CTC_WIRED"] = " ".join(row.name for row in wired)
