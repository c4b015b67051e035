"""The web process's application: the console's files, the HTTP routes and the WebSocket."""

from typing import Any
from wsgiref.headers import Headers

from channels.routing import ProtocolTypeRouter, URLRouter
from django.core.asgi import get_asgi_application
from django.urls import path, re_path
from servestatic import ServeStaticASGI

from ctc.common.bootstrap import start_django

start_django()

from ctc.realtime.consumer import NetworkSocket  # noqa: E402
from ctc.web.middleware import POLICY  # noqa: E402
from ctc.web.pages import CONSOLE  # noqa: E402
from ctc.web.threads import RequestThreads  # noqa: E402


def _protect(headers: Headers, *_: str) -> None:
    """The console's page can be opened among its files too."""
    headers["Content-Security-Policy"] = POLICY
    headers["X-Content-Type-Options"] = "nosniff"


async def _http(scope: dict[str, Any], receive: Any, send: Any) -> None:
    handler: Any = _files if scope["path"].startswith("/static/") else _django
    await handler(scope, receive, send)


_django = RequestThreads(get_asgi_application())
# Looked up afresh each time, so that a console which is built again needs no restart.
_files = ServeStaticASGI(
    _django, CONSOLE, "/static/", autorefresh=True, allow_all_origins=False, add_headers_function=_protect
)
# An address with no network is refused by the same consumer, with the status that fits.
_socket = NetworkSocket.as_asgi()
_sockets = URLRouter([path("ws/v1/networks/<network>", _socket), re_path("", _socket)])

application = ProtocolTypeRouter({"http": _http, "websocket": _sockets})
