"""Drafts on trial. Each is a simulated network with an engine of its own, so none can slow a live one."""

from django.db.models import QuerySet

from ctc.common import environment
from ctc.common.database import one_at_a_time
from ctc.journal.models import Edition, Trial
from interlocking.phrases import tr
from stations.errors import BadInput

MAX_TRIALS = 3  # at a time, on one server


def open_trials() -> QuerySet[Trial]:
    return Trial.objects.filter(beside__in=environment.networks(), closed=False).order_by("pk")


def is_served(network: str) -> bool:
    """Whether it is a live network, or an open trial."""
    if not Trial.is_named(network):
        return network in environment.networks()
    return any(trial.network == network for trial in open_trials())


@one_at_a_time("trials")
def begin_trial(beside: str, user: str, name: str, source: str, timetable: str) -> Trial:
    trial = Trial.objects.create(beside=beside, user=user, name=name)
    if open_trials().count() > MAX_TRIALS:
        raise BadInput(tr("At most {limit} trials can be open at a time. Close one first.", MAX_TRIALS))
    stock = Edition.objects.filter(network=beside).values_list("stock", flat=True).last() or "[]"
    Edition.objects.create(
        network=trial.network, name=name, source=source, timetable=timetable, stock=stock, afresh=False
    )
    return trial
