"""The Celery application. A server starts one worker for each queue."""

from typing import Any

from celery import Celery
from celery.app.amqp import AMQP
from kombu import Connection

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


class EagerConnection(Connection):
    """A broker connection that retries each second. Kombu's own waits grow to half a minute."""

    def ensure_connection(self, *args: Any, **kwargs: Any) -> Any:
        kwargs.update(interval_start=1, interval_step=0)
        return super().ensure_connection(*args, **kwargs)


class Messaging(AMQP):
    Connection = EagerConnection


app = Celery("ctc", broker=environment.redis_url().replace("unix://", "redis+socket://", 1), amqp=Messaging)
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
