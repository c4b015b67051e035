"""A Celery worker's status. It is reported from the worker's own loop, so only while that can take tasks."""

from typing import Any

from celery import Celery, bootsteps, signals

from ctc.monitoring.status import PartStatus, report


def report_worker(app: Celery, queue: str) -> None:
    state = "starting"

    def report_state(new_state: str | None = None) -> None:
        nonlocal state
        state = new_state or state
        report(PartStatus("worker", queue, state))

    class HeartbeatStep(bootsteps.StartStopStep):
        """Celery starts it with each connection to Redis."""

        requires = ("celery.worker.consumer.tasks:Tasks",)
        _timer: Any = None

        def start(self, parent: Any) -> None:
            report_state("ready")
            self._timer = parent.timer.call_repeatedly(1.0, report_state)

        def stop(self, parent: Any) -> None:
            if self._timer:
                self._timer.cancel()

    report_state()
    signals.setup_logging.connect(lambda **_: None, weak=False)  # or Celery would set up a log of its own
    app.steps["consumer"].add(HeartbeatStep)
    signals.task_prerun.connect(lambda **_: report_state("busy"), weak=False)
    signals.task_postrun.connect(lambda **_: report_state("ready"), weak=False)
