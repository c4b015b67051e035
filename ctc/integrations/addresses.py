"""Where a webhook may be sent. Nothing here looks a name up or connects."""

import os
import re
from collections.abc import Sequence
from ipaddress import IPv4Address, IPv4Network, IPv6Address, IPv6Network, ip_address, ip_network
from typing import Final, NamedTuple
from urllib.parse import urlsplit

from interlocking.phrases import N_, tr
from stations.errors import BadInput

Ranges = Sequence[IPv4Network | IPv6Network]

SETTING: Final = "CTC_WEBHOOK_NETWORKS"
_PORTS: Final = {"http": 80, "https": 443}
_NAT64: Final = ip_network("64:ff9b::/96")
_NAME: Final = re.compile(r"([a-z0-9_][a-z0-9_-]{0,62}\.)*[a-z][a-z0-9-]{0,62}\.?")


class Target(NamedTuple):
    is_secure: bool
    host: str
    port: int
    authority: str
    path: str


def allowed_ranges() -> Ranges:
    """The private address ranges that the operator has allowed."""
    try:
        return [ip_network(word) for word in os.environ.get(SETTING, "").replace(",", " ").split()]
    except ValueError as error:
        raise BadInput(f"{SETTING}: {error}; list ranges such as 10.1.0.0/16") from None


def target_of(url: str, allowed: Ranges) -> Target:
    """Parses a webhook's URL, or raises BadInput. A name's addresses are checked at each delivery."""
    try:
        parts = urlsplit(url)
        host, port = parts.hostname or "", parts.port
    except ValueError:
        raise BadInput(N_("url: Its host or its port cannot be read.")) from None
    if parts.scheme not in _PORTS or not re.fullmatch(r"[!-\[\]-~]+", url) or port == 0:
        raise BadInput(N_("url: It must start with http:// or https://, and be in ASCII with no spaces."))
    if "@" in parts.netloc:
        raise BadInput(
            N_("url: It must not hold a user name or password; the signature shows who is sending.")
        )
    if host.rstrip(".").rpartition(".")[2] == "localhost":
        check_address("127.0.0.1", allowed)
    elif not _NAME.fullmatch(host):
        check_address(host, allowed)
    path = (parts.path or "/") + (f"?{parts.query}" if parts.query else "")
    return Target(parts.scheme == "https", host, port or _PORTS[parts.scheme], parts.netloc, path)


def check_address(text: str, allowed: Ranges) -> None:
    """Public addresses pass; private and loopback ones only in an allowed range; the rest never."""
    try:
        address = _unwrapped(ip_address(text))
    except ValueError:
        raise BadInput(N_("url: Its host is neither a name nor an IP address in the usual form.")) from None
    is_special = address.is_multicast or address.is_unspecified or address.is_reserved
    if address.is_link_local or (is_special and not address.is_loopback):
        raise BadInput(
            tr("url: {address} is a link-local or special address, which is never allowed.", address)
        )
    is_public = address.is_global and not (isinstance(address, IPv6Address) and address.is_site_local)
    if not is_public and not any(address in each for each in allowed):
        raise BadInput(
            tr(
                "url: {address} is a private address. To allow it, list its range in {setting}.",
                address,
                SETTING,
            )
        )


def _unwrapped(address: IPv4Address | IPv6Address) -> IPv4Address | IPv6Address:
    """An IPv6 address that stands for an IPv4 one is judged as that."""
    if isinstance(address, IPv4Address):
        return address
    if address in _NAT64:
        return IPv4Address(address.packed[-4:])
    return address.ipv4_mapped or address.sixtofour or address
