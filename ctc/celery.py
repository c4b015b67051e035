"""The Celery application. A server starts one worker for each queue."""

from functools import partial
from typing import Any

from celery import Celery

from ctc.common import environment

# Each queue, with the modules that hold its tasks. Slow work gets a queue of its own, so that it
# never keeps a timer waiting.
QUEUES = {
    "timers": ["ctc.engine.timers"],
    "optimiser": ["ctc.engine.planning"],
    "webhooks": ["ctc.integrations.tasks"],
}
# These workers start with their first task, and give way to the other processes.
ON_DEMAND = ("optimiser", "webhooks")


class App(Celery):
    def connection_for_read(self, *args: Any, **kwargs: Any) -> Any:
        """A worker that has lost Redis tries each second. Celery's own waits grow to half a minute."""
        connection: Any = super().connection_for_read(*args, **kwargs)
        connection.ensure_connection = partial(
            connection.ensure_connection, interval_start=1, interval_step=0
        )
        return connection


app = App("ctc", broker=environment.redis_url().replace("unix://", "redis+socket://", 1))
app.conf.update(
    broker_transport_options={
        "global_keyprefix": f"{environment.installation()}:",
        "socket_connect_timeout": 1,
        "socket_timeout": 10,
        "socket_keepalive": True,
    },
    broker_connection_retry_on_startup=True,
    broker_connection_max_retries=None,
    # Celery would not check a TLS server's certificate unless told to.
    broker_use_ssl=environment.redis_url().startswith("rediss:") and {"ssl_cert_reqs": "required"},
    task_ignore_result=True,
    task_publish_retry=False,
    worker_enable_remote_control=False,
)
