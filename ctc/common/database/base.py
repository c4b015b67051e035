"""Django's PostgreSQL backend, with a time limit on queries and reconnection after a loss."""

import select
import time
from typing import Any, Self, TypeVar

import psycopg
from django.db.backends.postgresql import base
from psycopg.abc import Buffer, PQGen
from psycopg.pq import TransactionStatus
from psycopg.types.string import StrDumperUnknown

Result = TypeVar("Result")


class _TextDumper(StrDumperUnknown):
    def dump(self, obj: str) -> Buffer | None:
        # PostgreSQL can neither store a NUL nor look for one, and a stray one must not stop the journal.
        return super().dump(obj.replace("\0", "\N{REPLACEMENT CHARACTER}"))


class TimedConnection(psycopg.Connection[Any]):
    """A connection that gives up on a silent server. Its time-outs, and TCP's, miss a hung process."""

    timeout: float | None = 5  # seconds

    @classmethod
    def connect(cls, *args: Any, **kwargs: Any) -> Self:
        kwargs["autocommit"] = True
        connection = super().connect(*args, **kwargs)
        connection.adapters.register_dumper(str, _TextDumper)
        # Whatever the server's default is, an answered command must be on its disk.
        connection.execute(
            "SELECT set_config('synchronous_commit', 'on', false) "
            "WHERE current_setting('synchronous_commit') = 'off'"
        )
        return connection

    @property
    def is_lost(self) -> bool:
        """Whether the server has hung up, which is all that it says between queries."""
        if self.closed or self.pgconn.transaction_status != TransactionStatus.IDLE:
            return self.closed
        listening = select.poll()
        listening.register(self.fileno(), select.POLLIN)
        return bool(listening.poll(0))

    def wait(self, gen: PQGen[Result], *args: Any, **kwargs: Any) -> Result:
        try:
            return super().wait(_within(self.timeout, gen) if self.timeout else gen, *args, **kwargs)
        except TimeoutError:
            self.close()
            raise psycopg.OperationalError(f"no answer came within {self.timeout:g} s") from None


def _within(timeout: float, exchange: PQGen[Result]) -> PQGen[Result]:
    try:
        wanted, heard = next(exchange), time.monotonic()
        while True:
            if ready := (yield wanted):
                heard = time.monotonic()
            elif time.monotonic() - heard > timeout:
                raise TimeoutError
            wanted = exchange.send(ready)
    except StopIteration as end:
        result: Result = end.value
        return result


# The pool soon gives up reconnecting, for its pauses double. The next request makes it try again at once.
POOL = {
    "connection_class": TimedConnection,
    "min_size": 1,
    "max_size": 10,
    "timeout": 3,
    "reconnect_timeout": 0.25,
}


class DatabaseWrapper(base.DatabaseWrapper):
    """Adds the setting TIMEOUT: seconds for a query, or None."""

    pool: Any  # Django's, which its type stubs lack

    def get_new_connection(self, conn_params: dict[str, Any]) -> Any:
        if not self.pool:
            self.isolation_level = psycopg.IsolationLevel.READ_COMMITTED
            return TimedConnection.connect(**conn_params)
        # The pool's own check pauses for seconds over each dead connection, as after a restart.
        while (connection := super().get_new_connection(conn_params)).is_lost:
            connection.close()
            self.pool.putconn(connection)
        return connection

    def ensure_connection(self) -> None:
        # Within a transaction the loss must be felt, for its earlier statements are lost too.
        if self.connection is not None and not self.in_atomic_block and self.connection.is_lost:
            self.close()
        super().ensure_connection()
        self.connection.timeout = self.settings_dict.get("TIMEOUT")

    def get_autocommit(self) -> bool:
        # Django would connect here, and so could fail while it is only tidying up.
        return bool(self.autocommit if self.connection is not None else super().get_autocommit())
