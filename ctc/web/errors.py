"""Every error has one shape: `{"error": CODE, "detail": SENTENCE}`."""

import logging
import sys
from collections.abc import Mapping, Sequence
from http import HTTPStatus
from typing import Any, NotRequired, TypedDict, TypeVar

import msgspec
from django.core.exceptions import RequestDataTooBig, SuspiciousOperation
from django.db import DatabaseError
from django.http import Http404, HttpRequest, HttpResponse, JsonResponse
from ninja.errors import HttpError, ValidationError

from ctc.editor.drafts import ReaderBusy
from ctc.engine.rpc.client import EngineAway, JournalAway
from ctc.journal.history import Archived
from interlocking.phrases import N_, Phrase, as_phrase, joined, tr, with_phrases
from stations.errors import BadInput

log = logging.getLogger(__name__)

T = TypeVar("T")

CODES = {
    400: "bad-request",
    401: "not-signed-in",
    403: "forbidden",
    404: "not-found",
    405: "method-not-allowed",
    410: "archived",
    413: "too-large",
    422: "invalid",
    429: "too-many-requests",
    500: "server-fault",
    503: "unavailable",
}
HEADERS: Mapping[int, dict[str, str]] = {
    401: {"WWW-Authenticate": "Bearer"},
    429: {"Retry-After": "1"},
    503: {"Retry-After": "1"},
}
# What a form in the console can get wrong, by pydantic's error type.
INVALID = {
    "missing": N_("Field required"),
    "extra_forbidden": N_("There is no such field"),
    "string_too_long": N_("String should have at most {count} characters"),
    "string_too_short": N_("String should have a length of at least {least}"),
    "string_pattern_mismatch": N_("String should match pattern '{pattern}'"),
    "greater_than": N_("Input should be greater than {limit}"),
    "greater_than_equal": N_("Input should be greater than or equal to {limit}"),
    "less_than_equal": N_("Input should be less than or equal to {limit}"),
    "int_type": N_("Input should be a valid integer"),
}


class Error(TypedDict):
    error: str
    detail: str
    detail_phrase: NotRequired[Phrase]


class ApiError(HttpError):
    """An HTTP error whose detail can be translated."""

    def __init__(self, status: int, detail: Phrase) -> None:
        super().__init__(status, str(detail))
        self.detail = detail


def or_404(found: T | None, detail: Phrase) -> T:
    if found is None:
        raise ApiError(404, detail)
    return found


def error(status: int, detail: Phrase) -> JsonResponse:
    code = CODES.get(status) or HTTPStatus(status).phrase.lower().replace(" ", "-")
    body = msgspec.to_builtins(with_phrases(error=code, detail=detail))
    return JsonResponse(body, status=status, headers=HEADERS.get(status))


def handle_exception(request: HttpRequest, exception: Exception | type[Exception]) -> HttpResponse:
    """The exception handler of every route."""
    match exception:
        case HttpError(status_code=401):
            return error(401, tr("Sign in, or send a valid token as `Authorization: Bearer TOKEN`."))
        case HttpError(__cause__=RequestDataTooBig()) | RequestDataTooBig():
            return error(413, tr("The request is too large."))
        case ApiError(status_code=status, detail=detail):
            return error(status, detail)
        case HttpError(status_code=400, __cause__=Exception() as cause):
            return error(400, tr("The body cannot be read: {cause}.", cause))
        case HttpError(status_code=status, message=message):
            return error(status, Phrase(message))
        case ValidationError(errors=errors):
            return error(422, joined(map(_invalid, errors), " "))
        case BadInput():
            return error(422, as_phrase(exception))
        case Archived():
            return error(410, as_phrase(exception))
        case Http404():
            return not_found(request, exception)
        case SuspiciousOperation():
            return bad_request(request, exception)
        case JournalAway():
            return error(
                503, tr("The journal cannot be written. Try again; a command with the same key is safe.")
            )
        case EngineAway():
            return error(
                503, tr("The engine does not answer. Try again; a command with the same key is safe.")
            )
        case ReaderBusy():
            return error(429, tr("Other drafts are being read. Try again."))
        case DatabaseError():
            return _no_database(exception)
    log.exception("%s %r failed", request.method, request.path)
    return server_fault(request)


def _invalid(found: Mapping[str, Any]) -> Phrase:
    template, limits = INVALID.get(found["type"]), found.get("ctx", {})
    why = tr(template, *limits.values()) if template else Phrase(found["msg"])
    return tr("{field}: {why}.", _field_name(found["loc"]), why)


def _field_name(location: Sequence[str | int]) -> str:
    """A field's name, and within a list also which item it belongs to: `calls[1].arrival`."""
    first = next((place - 1 for place, step in enumerate(location) if isinstance(step, int)), -1)
    steps = (f"[{step}]" if isinstance(step, int) else f".{step}" for step in location[first:])
    return "".join(steps).lstrip(".")


def bad_request(request: HttpRequest, exception: Exception) -> HttpResponse:
    return error(400, tr("The request is malformed, or names a host that this server does not answer to."))


def not_found(request: HttpRequest, exception: Exception) -> HttpResponse:
    if request.path.startswith("/api/"):
        return error(404, tr("There is nothing at this address. /api/v1/docs lists the routes."))
    return error(404, tr("There is nothing at this address."))


def server_fault(request: HttpRequest) -> HttpResponse:
    if isinstance(cause := sys.exception(), DatabaseError):  # outside the API's routes
        return _no_database(cause)
    return error(500, tr("The server met a fault of its own."))


def _no_database(cause: DatabaseError) -> HttpResponse:
    log.error("the database failed: %s", cause)
    return error(503, tr("The database does not answer. Try again."))


def locked_out(request: HttpRequest, *_: object) -> HttpResponse:
    response = error(429, tr("Too many wrong passwords. Try again in five minutes."))
    response["Retry-After"] = "300"
    return response
