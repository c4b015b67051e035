"""`GET /metrics`, for Prometheus. The figures are the whole system's, whichever web process answers."""

import os

from django.http import HttpRequest, HttpResponse
from django.utils.crypto import constant_time_compare
from ninja.errors import HttpError

from ctc.accounts.users import user_of_token
from ctc.common import environment
from ctc.monitoring.health_checker import authenticate_with_fallback, health_checker
from ctc.web.errors import handle_exception
from ctc.web.middleware import read_only


@read_only
def metrics(request: HttpRequest) -> HttpResponse:
    try:
        _require_token(request)
    except HttpError as refusal:
        return handle_exception(request, refusal)
    from prometheus_client import CONTENT_TYPE_PLAIN_0_0_4, generate_latest  # slow to load, and seldom wanted

    from ctc.monitoring.metrics import SystemCollector

    registry = health_checker().registry
    # Afresh, or a counter could seem to fall from one web process's answer to the next one's.
    if registry.reading().away is None:
        registry.poll()
    reading = registry.reading()
    totals = reading.totals if reading.away is None else None
    scrape = SystemCollector(health_checker().assess(), totals, environment.networks())
    return HttpResponse(generate_latest(scrape), content_type=CONTENT_TYPE_PLAIN_0_0_4)


def _require_token(request: HttpRequest) -> None:
    """The one that is set for this, or any user's."""
    scheme, _, token = request.headers.get("Authorization", "").partition(" ")
    token = token.strip() if scheme.lower() == "bearer" else ""
    if token and constant_time_compare(token, os.environ.get("CTC_METRICS_TOKEN", "").strip()):
        return
    if not (token and authenticate_with_fallback(request, lambda: user_of_token(token))):
        raise HttpError(401, "")
