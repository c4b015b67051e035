"""The webhooks' worker. It has a queue of its own, so that no receiver can keep a timer waiting."""

from django.db import close_old_connections

from ctc.celery import app
from ctc.common.bootstrap import start_django

start_django()

from ctc.integrations.delivery import deliver  # noqa: E402
from ctc.integrations.scheduling import TASK  # noqa: E402


@app.task(name=TASK)
def deliver_webhook(pk: int) -> None:
    close_old_connections()
    deliver(pk)
