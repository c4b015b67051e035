"""From DATABASE_URL to Django's settings. No message here repeats the address, for it holds a password."""

from typing import Any
from urllib.parse import urlsplit

import dj_database_url

from stations.errors import BadInput

TIMEOUT = 5  # seconds for which a query may go unanswered

SQLITE = {
    # With FULL, a commit is on the disk before it returns: an answered command survives a power cut.
    # On macOS only `fullfsync` empties the disk's own cache.
    "init_command": "PRAGMA journal_mode=WAL; PRAGMA synchronous=FULL; PRAGMA fullfsync=ON",
    "transaction_mode": "IMMEDIATE",
    "timeout": 10,
}
# The address can set each of these otherwise.
POSTGRESQL = {
    "application_name": "ctc",
    "connect_timeout": 2,
    "keepalives_idle": 5,
    "keepalives_interval": 2,
    "keepalives_count": 3,
    "tcp_user_timeout": 10_000,
}


def sqlite(path: str) -> dict[str, Any]:
    return {"ENGINE": "django.db.backends.sqlite3", "NAME": path, "OPTIONS": dict(SQLITE)}


def database_at(url: str) -> dict[str, Any]:
    try:
        parts = urlsplit(url)
        # A stray / or ? would make part of the password pass for the host, and so get into messages.
        is_sound = parts.scheme == "sqlite" or "@" not in parts.path + parts.fragment + parts.query
        found = dict(dj_database_url.parse(url)) if is_sound else {}
    except (ValueError, KeyError):
        found = {}
    match found:
        case {"ENGINE": "django.db.backends.sqlite3", "NAME": str(path)} if path != ":memory:":
            return sqlite(path)
        case {"ENGINE": "django.db.backends.postgresql", "NAME": str(name)} if name:
            options = POSTGRESQL | dict(found.get("OPTIONS") or {})  # type: ignore[call-overload]
            return found | {"ENGINE": "ctc.common.database", "OPTIONS": options, "TIMEOUT": TIMEOUT}
    raise BadInput(
        "DATABASE_URL: give it as postgresql://USER:PASSWORD@HOST:PORT/NAME or sqlite:///PATH. "
        "In a password, write / ? # @ % as %2F %3F %23 %40 %25."
    )
