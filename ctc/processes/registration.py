"""Stores the networks that the system is to work."""

from collections.abc import Collection, Sequence

from ctc.common import database
from ctc.engine.editions import put_forward
from ctc.journal.models import Edition, Trial
from ctc.processes.models import ServedNetwork
from ctc.processes.served import Served
from stations.errors import BadInput


@database.one_at_a_time("roster")
def enlist(networks: Sequence[Served], at_work: Collection[str], *, afresh: bool) -> list[ServedNetwork]:
    """All or nothing. The networks `at_work` have an engine now, and so must stay as they are."""
    rows = []
    for place, served in enumerate(networks):
        name = served.network.id
        before = _terms(name)
        put_forward(
            served.network, served.source, served.timetable, afresh=afresh, start_state=served.start_state
        )
        row = {"place": place, "mapping": served.mapping or "", "variables": list(served.variables)}
        rows.append(ServedNetwork.objects.update_or_create(row, name=name)[0])
        # Or else the next takeover would change the railway, at a moment that nobody chose.
        if name in at_work and _terms(name) != before:
            raise BadInput(
                f"{name}: an engine is working this network, so it cannot be given other files or "
                "started afresh. Stop its engines first, or activate the new version in the editor."
            )
    kept = {*at_work, *(served.network.id for served in networks)}
    ServedNetwork.objects.exclude(name__in=kept).delete()
    Trial.objects.exclude(beside__in=kept).update(closed=True)
    return rows


def _terms(network: str) -> tuple[int, list[str]]:
    mappings = ServedNetwork.objects.filter(name=network).values_list("mapping", flat=True)
    return Edition.objects.filter(network=network).count(), list(mappings)
