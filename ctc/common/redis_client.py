"""REDIS_URL, read once by redis-py for all who use it, and Redis clients with a time-out."""

from typing import Any
from urllib.parse import urlsplit

import redis
from redis.connection import parse_url

from ctc.common import environment
from stations.errors import BadInput

# What may follow the `?`. Any other option would overrule the time-outs or the decoding that we rely on.
OPTIONS = (
    *("db", "username", "password"),
    *("ssl_ca_certs", "ssl_certfile", "ssl_keyfile", "ssl_cert_reqs", "ssl_check_hostname"),
)
FORMS = (
    "REDIS_URL: give it as redis://:PASSWORD@HOST:PORT/DB, rediss://… for TLS, or unix:///PATH. "
    "In a password, write / ? # @ % as %2F %3F %23 %40 %25."
)


def redis_address(url: str) -> dict[str, Any]:
    """The URL as a connection's arguments. No message repeats any of it, for it holds a password."""
    try:
        parts, address = urlsplit(url), parse_url(url)  # type: ignore[no-untyped-call]
    except ValueError:
        raise BadInput(FORMS) from None
    is_socket = parts.scheme == "unix"
    # A stray / or ? would make part of the password pass for the host.
    if not parts.path if is_socket else "@" in parts.path + parts.query + parts.fragment:
        raise BadInput(FORMS)
    options = address.keys() - {"connection_class", *(["path"] if is_socket else ["host", "port"])}
    if options - {each for each in OPTIONS if parts.scheme == "rediss" or not each.startswith("ssl_")}:
        raise BadInput(
            f"REDIS_URL: after the ? it takes only {', '.join(OPTIONS)}. Those of ssl need rediss://."
        )
    return dict(address)


def redis_client(seconds: float, **options: Any) -> redis.Redis:
    """A client of its own, which gives Redis that long to connect and to answer."""
    return redis.Redis.from_url(
        environment.redis_url(), socket_timeout=seconds, socket_connect_timeout=seconds, **options
    )
