"""Train reports: an arrival or a departure, as a driver, a station or another system gives it."""

import datetime
from typing import Final, Literal

from interlocking.messages import Message

CallEvent = Literal["arrival", "departure"]
EVENTS: Final[tuple[CallEvent, ...]] = ("arrival", "departure")


class TrainReport(Message, frozen=True):
    """It overrules a time that was detected or estimated, and moves nothing in the interlocking."""

    user: str
    train: str  # its number
    station: str  # or halt: its id
    event: CallEvent
    time: float
    date: datetime.date | None = None  # the service day; by default that of the run nearest to `time`
