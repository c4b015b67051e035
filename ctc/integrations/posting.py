"""One signed request to one receiver. The signature is that of the Standard Webhooks specification."""

import base64
import hmac
import http.client
import secrets
import socket
import ssl
import threading
import time
from contextlib import closing, suppress
from typing import Final

from ctc.integrations.addresses import Ranges, Target, check_address, target_of
from interlocking.phrases import N_, tr
from stations.errors import BadInput

TIMEOUT: Final = 5.0  # s to connect, and as long again for the answer
_PREFIX: Final = "whsec_"
_MOST_ADDRESSES: Final = 3


class NotDelivered(Exception):
    pass


def new_secret() -> str:
    return _PREFIX + base64.b64encode(secrets.token_bytes(32)).decode()


def post(url: str, secret: str, id: str, body: bytes, allowed: Ranges, timeout: float = TIMEOUT) -> None:
    """Signs and sends a message. Any answer but a 2xx is a failure, a redirect too. Its body is not read."""
    sent = str(int(time.time()))
    key = base64.b64decode(secret.removeprefix(_PREFIX))
    signature = base64.b64encode(hmac.digest(key, f"{id}.{sent}.".encode() + body, "sha256")).decode()
    headers = {
        "Content-Type": "application/json",
        "User-Agent": "open-ctc",
        "webhook-id": id,
        "webhook-timestamp": sent,
        "webhook-signature": f"v1,{signature}",
    }
    try:
        target = target_of(url, allowed)
        with _connect(target, allowed, timeout) as sock:
            status = _exchange(sock, target, headers, body, timeout)
    except BadInput as refusal:
        raise NotDelivered(str(refusal).removeprefix("url: ")) from None
    except TimeoutError:
        raise NotDelivered(tr("No answer came within {seconds:g} s.", timeout)) from None
    except http.client.HTTPException:
        raise NotDelivered(N_("The receiver gave no HTTP answer.")) from None
    except OSError as error:
        raise NotDelivered(tr("The connection failed: {why}.", error.strerror or error)) from None
    if not 200 <= status < 300:
        raise NotDelivered(tr("The receiver answered {status}.", status))


def _connect(target: Target, allowed: Ranges, timeout: float) -> socket.socket:
    """Connects to the very address that was checked, so that DNS rebinding cannot slip in between."""
    found = socket.getaddrinfo(target.host, target.port, type=socket.SOCK_STREAM)
    addresses = [str(each[4][0]) for each in found[:_MOST_ADDRESSES]]

    def connect(address: str) -> socket.socket:
        check_address(address, allowed)
        return socket.create_connection((address, target.port), timeout / len(addresses))

    for address in addresses[:-1]:
        with suppress(BadInput, OSError):
            return connect(address)
    return connect(addresses[-1])


def _exchange(
    sock: socket.socket, target: Target, headers: dict[str, str], body: bytes, timeout: float
) -> int:
    sock.settimeout(timeout)
    late = threading.Event()
    with sock.dup() as handle, closing(http.client.HTTPConnection(target.host, target.port)) as connection:

        def hang_up() -> None:
            late.set()
            with suppress(OSError):
                handle.shutdown(socket.SHUT_RDWR)

        # A socket's own time-out starts again with each byte, so a receiver could drip for ever.
        deadline = threading.Timer(timeout, hang_up)
        deadline.start()
        try:
            if target.is_secure:
                sock = ssl.create_default_context().wrap_socket(sock, server_hostname=target.host)
            connection.sock = sock
            connection.request("POST", target.path, body, headers | {"Host": target.authority})
            with connection.getresponse() as answer:
                return answer.status
        finally:
            deadline.cancel()
            if late.is_set():
                raise TimeoutError
