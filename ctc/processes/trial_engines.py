"""The engines of the drafts on trial."""

from collections.abc import Collection

from django.apps import apps

from ctc.common.database import one_at_a_time
from ctc.journal.models import Edition, LeaseRecord, Trial
from ctc.processes import child
from ctc.processes.supervisor import Child, Poller, Supervisor

POLL_INTERVAL = 0.25  # seconds


class TrialEngines:
    """Keeps an engine running for each open trial of its networks, and clears away what closed ones leave."""

    def __init__(self, supervisor: Supervisor, networks: Collection[str]) -> None:
        self._supervisor, self._networks = supervisor, networks
        self._engines: dict[str, Child] = {}
        self._open = Poller(self._open_trials, POLL_INTERVAL)

    def poll(self) -> None:
        if (wanted := self._open.result) is None:
            return
        for trial in self._engines.keys() - wanted:
            self._supervisor.stop(self._engines[trial])
            del self._engines[trial]
        for trial in wanted - self._engines.keys():
            command = child.command("engine", "--trial", trial)
            self._engines[trial] = self._supervisor.start(f"engine of {trial}", command)

    def _open_trials(self) -> set[str]:
        trials = list(Trial.objects.all())
        for trial in trials:
            if trial.closed and trial.network not in self._engines:
                _erase(trial)
        return {trial.network for trial in trials if not trial.closed and trial.beside in self._networks}


@one_at_a_time("trials")
def _erase(trial: Trial) -> None:
    # The lease first, to fence out an engine on another machine. Editions last, for snapshots refer to them.
    for model in sorted(apps.get_models(), key=lambda model: (model is not LeaseRecord, model is Edition)):
        if any(field.name == "network" for field in model._meta.fields):
            model._default_manager.filter(network=trial.network).delete()
    trial.delete()
