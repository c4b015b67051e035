"""Refuses what a route does not declare, since `?preview` or a misspelt field would otherwise pass unseen.

`RequestBody` does the same for the fields of a declared body.
"""

from collections.abc import Callable, Iterator
from functools import wraps
from typing import Any

from django.http import HttpRequest
from ninja import Router
from ninja.operation import Operation
from ninja.params.models import Body, Query
from pydantic import BaseModel

from ctc.web.errors import ApiError
from interlocking.phrases import tr


def refuse_undeclared(router: Router) -> Router:
    """Guards each of its routes. The guard runs after authentication, and before the route does anything."""
    for path in router.path_operations.values():
        for operation in path.operations:
            operation.view_func = _guarded(operation)
    return router


def _guarded(operation: Operation) -> Callable[..., Any]:
    view, known = operation.view_func, list(_query_parameters(operation))
    # What is only described to OpenAPI, the route reads and checks itself.
    own = operation.openapi_extra or {}
    takes_body = "requestBody" in own or any(isinstance(p.source, Body) for p in operation.signature.params)

    @wraps(view)
    def guarded(request: HttpRequest, **values: Any) -> Any:
        for name, given in request.GET.lists():
            if name not in known and "parameters" not in own:
                hint = tr("It takes {names}.", ", ".join(known)) if known else tr("It takes none.")
                raise ApiError(422, tr("{name}: This route has no such parameter. {hint}", name[:100], hint))
            if len(given) > 1:
                raise ApiError(422, tr("{name}: It is given more than once.", name[:100]))
        if not takes_body and b"".join(request.body.split()) not in (b"", b"{}"):
            raise ApiError(422, tr("This route takes no body."))
        return view(request, **values)

    return guarded


def _query_parameters(operation: Operation) -> Iterator[str]:
    for each in operation.signature.params:
        if isinstance(each.source, Query):
            if isinstance(each.annotation, type) and issubclass(each.annotation, BaseModel):
                yield from (field.alias or name for name, field in each.annotation.model_fields.items())
            else:
                yield each.alias
