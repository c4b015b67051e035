"""The operators' timers as Celery countdowns. Their deadlines are in the state, so one that is lost
is only late: the engine delivers it after the grace, with an alarm.
"""

from typing import Any

import msgspec

from ctc.celery import app
from ctc.engine.rpc import client
from ctc.engine.rpc.protocol import DeliverTimer
from interlocking.messages import Timer

GRACE = 1.0  # seconds
MARGIN = 0.02  # so that a timer does not come early by the engine's clock, and be ignored


@app.task(name="ctc.deliver_timer")
def deliver_timer(network: str, timer: dict[str, Any]) -> None:
    client.tell(network, DeliverTimer(msgspec.convert(timer, Timer)))


def count_down(network: str, timer: Timer, seconds: float) -> None:
    countdown = max(seconds, 0) + MARGIN
    deliver_timer.apply_async((network, msgspec.to_builtins(timer)), queue="timers", countdown=countdown)
