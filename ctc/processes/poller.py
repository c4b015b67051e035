"""Lets a supervisor know what the database or Redis says, without ever waiting for either."""

import logging
import threading
import time
from collections.abc import Callable
from typing import Generic, TypeVar

from django.db import DatabaseError
from redis import RedisError

log = logging.getLogger(__name__)

Seen = TypeVar("Seen")


class Lookout(Generic[Seen]):
    """`seen` is what the last look gave, or None if it failed."""

    def __init__(self, look: Callable[[], Seen], every: float) -> None:
        self.seen: Seen | None = None
        self._look, self._every = look, every
        threading.Thread(target=self._keep_looking, daemon=True).start()

    def _keep_looking(self) -> None:
        while True:
            try:
                self.seen = self._look()
            except Exception as error:
                self.seen = None
                if not isinstance(error, DatabaseError | RedisError):  # the children tell of those
                    log.exception("the supervisor's lookout failed")
            time.sleep(self._every)
