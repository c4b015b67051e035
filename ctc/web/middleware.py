"""Django middleware for every request and response."""

from collections.abc import Callable

from django.http import HttpRequest, HttpResponse
from django.views.decorators.csrf import csrf_exempt
from django.views.decorators.http import require_safe

from ctc.web.errors import error
from interlocking.phrases import tr

POLICY = (
    "default-src 'self'; style-src 'self' 'unsafe-inline'; img-src 'self' data: blob:; "
    "object-src 'none'; base-uri 'none'; form-action 'self'; frame-ancestors 'none'"
)

Handler = Callable[[HttpRequest], HttpResponse]


def read_only(view: Callable[..., HttpResponse]) -> Callable[..., HttpResponse]:
    """A view for GET and HEAD. Any other method gets 405, with a CSRF token or without."""
    return csrf_exempt(require_safe(view))


def common_headers(handle: Handler) -> Handler:
    """Checks the host and sets the headers. Being innermost and synchronous, it keeps all on one thread."""

    def middleware(request: HttpRequest) -> HttpResponse:
        if request.path != "/healthz":  # a load balancer asks by any name
            request.get_host()
        response = handle(request)
        if response.status_code == 405:
            allowed = response["Allow"]
            response = error(405, tr("This address takes only {methods}.", allowed))
            response["Allow"] = allowed
        if not response.streaming:
            response["Content-Length"] = len(response.content)
        response.setdefault("Content-Security-Policy", POLICY)
        response.setdefault("Cache-Control", "no-store")
        return response

    return middleware
