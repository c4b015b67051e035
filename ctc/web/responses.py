"""Typed responses. A route's return annotation, such as `Json[State]`, is also its OpenAPI description."""

from typing import Generic, TypeVar

import msgspec
from django.http import HttpResponse
from django.views.decorators.gzip import gzip_page
from ninja.decorators import decorate_view

Body = TypeVar("Body")

FILE = {"type": "string", "format": "binary"}  # the OpenAPI schema of a body that is no JSON

compressed = decorate_view(gzip_page)  # for a route with large answers


class Json(HttpResponse, Generic[Body]):
    """A JSON response. Bytes are a `Body` that is encoded already, such as the engine's reply."""

    def __init__(self, body: Body | bytes, status: int | None = None) -> None:
        encoded = body if isinstance(body, bytes) else msgspec.json.encode(body)
        super().__init__(encoded, status=status, content_type="application/json")


class Json201(Json[Body]):
    status_code = 201


class Json202(Json[Body]):
    status_code = 202


class Json409(Json[Body]):
    status_code = 409


class Json422(Json[Body]):
    status_code = 422


class NoContent(HttpResponse):
    status_code = 204
