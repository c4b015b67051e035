"""The engine's webhook scheduler: it queues a task for each receiver that is behind, and waits for none."""

import time
from collections.abc import Mapping
from typing import Final

from ctc.celery import app
from ctc.integrations.models import Webhook

TASK: Final = "ctc.deliver_webhook"
_LOST_AFTER: Final = 30  # s; a task that has changed nothing by then is sent again


class WebhookScheduler:
    def __init__(self) -> None:
        self._sent: dict[tuple[int, int, float], float] = {}  # when, by the row as it then stood

    def schedule(self, heads: Mapping[str, int]) -> None:
        """`heads` has each network's last committed entry."""
        now = time.time()
        self._sent = {state: then for state, then in self._sent.items() if then > now - _LOST_AFTER}
        for hook in Webhook.objects.filter(network__in=list(heads), retry_at__lte=now):
            state = (hook.pk, hook.cursor, hook.retry_at)
            if hook.cursor < heads[hook.network] and state not in self._sent:
                app.send_task(TASK, (hook.pk,), queue="webhooks", expires=_LOST_AFTER, ignore_result=True)
                self._sent[state] = now
