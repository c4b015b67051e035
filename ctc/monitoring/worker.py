"""A Celery worker reports from its own loop, and so only while it can take tasks."""

from typing import Any

from celery import Celery, bootsteps, signals

from ctc.monitoring.parts import Part, report


def watch_worker(app: Celery, queue: str) -> None:
    state = "starting"

    def say(new_state: str | None = None) -> None:
        nonlocal state
        state = new_state or state
        report(Part("worker", queue, state))

    class Beat(bootsteps.StartStopStep):
        """Celery starts it with each connection to Redis."""

        requires = ("celery.worker.consumer.tasks:Tasks",)
        _beat: Any = None

        def start(self, parent: Any) -> None:
            say("ready")
            self._beat = parent.timer.call_repeatedly(1.0, say)

        def stop(self, parent: Any) -> None:
            if self._beat:
                self._beat.cancel()

    say()
    signals.setup_logging.connect(lambda **_: None, weak=False)  # or Celery would set up a log of its own
    app.steps["consumer"].add(Beat)
    signals.task_prerun.connect(lambda **_: say("busy"), weak=False)
    signals.task_postrun.connect(lambda **_: say("ready"), weak=False)
