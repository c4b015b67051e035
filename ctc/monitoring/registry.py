"""What Redis holds of the parts. All its times are by Redis's clock, so that no two machines need agree."""

from typing import Any

import msgspec

from ctc.common import environment
from ctc.common.redis_client import impatient
from ctc.monitoring.parts import Part

SILENCE = 4.0  # seconds without a word, after which a part counts as failed
LONG_WORK = 120.0  # the same for the loop of a part that is starting, or busy with one task
TIMEOUT = 1.0  # for Redis
STOPPED = "stopped"  # the last word of a process that was told to end


class Entry(msgspec.Struct, frozen=True):
    """One process's last word on one of its parts."""

    part: Part
    process: str
    host: str
    pid: int
    memory: int | None  # bytes
    born: float  # when the process started
    since: float  # when the part took its state
    heard: float  # when the part last reported
    sent: float  # when the process last passed that on

    @property
    def field(self) -> str:
        return f"{self.part.post}/{self.process}"

    def is_fresh(self, now: float) -> bool:
        patience = LONG_WORK if self.part.state in ("starting", "busy") else SILENCE
        # A word from the future means that the clock was put back, and proves nothing.
        return -1 < now - self.sent <= SILENCE and now - self.heard <= patience

    def shifted(self, seconds: float) -> "Entry":
        times = {name: getattr(self, name) + seconds for name in ("born", "since", "heard", "sent")}
        return msgspec.structs.replace(self, **times)


def key(name: str) -> str:
    return f"{environment.installation()}:health:{name}"


def connect() -> Any:
    return impatient(TIMEOUT)


def seconds(time: tuple[int, int]) -> float:
    return time[0] + time[1] / 1e6
