"""Django's backend for PostgreSQL, for processes that must outlive the database's absence."""

import weakref
from typing import Any

from django.db.backends.postgresql import base
from psycopg import IsolationLevel

from ctc.common.database.link import Link
from ctc.common.database.pool import Pool

_pool = Pool()


class DatabaseWrapper(base.DatabaseWrapper):
    """Its own settings are TIMEOUT, in seconds or None, and POOLED."""

    _put_back: "weakref.finalize[..., DatabaseWrapper] | None" = None

    def get_new_connection(self, conn_params: dict[str, Any]) -> Link:
        self.isolation_level = IsolationLevel.READ_COMMITTED
        if not self.settings_dict.get("POOLED"):
            return self._open(conn_params)
        link = _pool.take(lambda: self._open(conn_params))
        # Also if this thread ends without closing it, as when a client hangs up.
        self._put_back = weakref.finalize(self, _pool.put_back, link)
        return link

    def ensure_connection(self) -> None:
        # Within a transaction the loss must be felt, for its earlier statements are lost too.
        if self.connection is not None and not self.in_atomic_block and self.connection.is_lost:
            self.close()
        super().ensure_connection()

    def get_autocommit(self) -> bool:
        # Django would connect here, and so could fail while it is only tidying up.
        return bool(self.autocommit if self.connection is not None else super().get_autocommit())

    def _cursor(self, name: str | None = None) -> Any:
        cursor = super()._cursor(name)  # type: ignore[misc]
        self.connection.patience = self.settings_dict.get("TIMEOUT")
        return cursor

    def _open(self, parameters: dict[str, Any]) -> Link:
        link = Link.open(parameters)
        link.patience = self.settings_dict.get("TIMEOUT")
        link.insist_on_durability()
        return link

    def _close(self) -> None:
        if self._put_back is None:
            super()._close()  # type: ignore[misc]
        else:
            self._put_back()
            self.connection = None  # it may be another thread's by now
