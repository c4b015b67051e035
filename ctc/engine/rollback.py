"""After a fault of the engine's own, the railway is built again from the journal, or else the engine ends."""

import logging
from collections.abc import Iterator
from contextlib import contextmanager

from django import db

from ctc.engine.recovery import newest_snapshot, recover
from ctc.simulation.railway import Railway

log = logging.getLogger(__name__)


@contextmanager
def or_end(network: str) -> Iterator[None]:
    """For work that parts the railway from its journal if it fails, so that no caller may go on after it."""
    try:
        yield
    except db.Error:
        raise  # the post drops the whole writer
    except Exception:
        log.exception("%s: a fault could not be undone; the engine starts again", network)
        raise SystemExit(1) from None


def as_journalled(network: str, damaged: Railway) -> Railway:
    snapshot = newest_snapshot(network)
    recovered = snapshot and recover(damaged.network, snapshot, damaged.logic.plan)
    if not recovered or recovered.diverged_at:
        raise RuntimeError("the journal does not lead to the railway that it recorded")
    return recovered.railway
