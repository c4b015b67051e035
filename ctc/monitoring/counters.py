"""Counters and histograms. Each process adds its own to the totals in Redis once a second."""

import threading
from bisect import bisect_left
from collections import defaultdict
from typing import Literal

Counted = Literal["commands", "takeovers", "channel_disagreements", "overdue_timers", "console_overflows"]
Timed = Literal["command", "commit"]

OUTCOMES = ("accepted", "refused", "to-confirm", "unanswered")  # of a command
BUCKETS = (0.001, 0.0025, 0.005, 0.01, 0.025, 0.05, 0.1, 0.25, 0.5, 1.0, 2.5, 5.0)  # seconds
SUM = "sum"

Key = tuple[str, str, str]  # what, the network, and one more label or a bucket's number

_pending: defaultdict[Key, float] = defaultdict(float)
_lock = threading.Lock()


def count(what: Counted, network: str, label: str = "") -> None:
    """Adds one. The label is a command's outcome, or a channel's letter."""
    with _lock:
        _pending[what, network, label] += 1


def observe(what: Timed, network: str, seconds: float) -> None:
    with _lock:
        _pending[what, network, str(bisect_left(BUCKETS, seconds))] += 1
        _pending[what, network, SUM] += seconds


def take() -> dict[Key, float]:
    """Returns and clears what has been counted since the last call."""
    with _lock:
        taken = dict(_pending)
        _pending.clear()
    return taken
