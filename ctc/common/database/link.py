"""A connection to PostgreSQL that never waits without end, and takes any text that SQLite would."""

import select
import time
from typing import Any, TypeVar

import psycopg
from psycopg.abc import Buffer, PQGen
from psycopg.pq import TransactionStatus
from psycopg.types.string import StrDumperUnknown

Result = TypeVar("Result")


class _TextDumper(StrDumperUnknown):
    def dump(self, obj: str) -> Buffer | None:
        # PostgreSQL can neither store a NUL nor look for one, and a stray one must not stop the journal.
        return super().dump(obj.replace("\0", "\N{REPLACEMENT CHARACTER}"))


class Link(psycopg.Connection[Any]):
    patience: float | None = None  # seconds

    @classmethod
    def open(cls, parameters: dict[str, Any]) -> "Link":
        link = cls.connect(**parameters, autocommit=True)
        link.adapters.register_dumper(str, _TextDumper)
        return link

    def insist_on_durability(self) -> None:
        """Whatever the server's default is, an answered command must be on its disk."""
        self.execute(
            "SELECT set_config('synchronous_commit', 'on', false) "
            "WHERE current_setting('synchronous_commit') = 'off'"
        )

    @property
    def is_idle(self) -> bool:
        return not self.closed and self.pgconn.transaction_status == TransactionStatus.IDLE

    @property
    def is_lost(self) -> bool:
        """Between queries, the only thing that a server says is that it is closing the connection."""
        if not self.is_idle:
            return self.closed
        listening = select.poll()
        listening.register(self.fileno(), select.POLLIN)
        return bool(listening.poll(0))

    def wait(self, gen: PQGen[Result], *args: Any, **kwargs: Any) -> Result:
        try:
            return super().wait(_within(self.patience, gen) if self.patience else gen, *args, **kwargs)
        except TimeoutError:
            self.close()
            raise psycopg.OperationalError(f"no answer came within {self.patience:g} s") from None


def _within(patience: float, exchange: PQGen[Result]) -> PQGen[Result]:
    """The server's own time-outs, and TCP's, are no help when its process hangs."""
    try:
        wanted, heard = next(exchange), time.monotonic()
        while True:
            if ready := (yield wanted):
                heard = time.monotonic()
            elif time.monotonic() - heard > patience:
                raise TimeoutError
            wanted = exchange.send(ready)
    except StopIteration as end:
        result: Result = end.value
        return result
