"""The OpenAPI document. Ninja describes the requests, and msgspec the routes' return annotations.

Print it with `python -m django export_openapi_schema --settings ctc.settings --api ctc.web.api.api`.
"""

import re
from http import HTTPStatus
from types import UnionType
from typing import Any, Final, Union, get_args, get_origin, get_type_hints

import msgspec
from django.http import JsonResponse
from ninja import NinjaAPI
from ninja.openapi.schema import OpenAPISchema
from ninja.operation import Operation

from ctc.accounts.access import Permission, SessionAuth, TokenAuth
from ctc.accounts.roles import Role
from ctc.integrations.schemas import WebhookMessage
from ctc.realtime.schemas import SocketMessage
from ctc.web.errors import Error
from interlocking.views import ElementView

INTRODUCTION: Final = """\
Centralized traffic control for railways.

**Signing in.** `ctc token NAME --role timetable` prints a token. Send it as `Authorization: Bearer TOKEN`,
or enter it here under *Authorize*. `GET /api/v1/session` then lists the ids for `{network}`.

**Changes** get 200 or, if refused, 409 and the `obstacles`. With an idempotency `key`, a command or an
amendment is safe to send again. Every error is `{"error", "detail"}`.

**Times** that are numbers are seconds since the epoch on the network's clock, unless a field says otherwise.

**Push.** The WebSocket `/ws/v1/networks/{network}` sends a snapshot and then each change, as the schema
`SocketMessage`. Webhooks send arrivals, departures and delays, as `WebhookMessage`.
"""
ERROR_STATUSES: Final = (400, 401, 403, 404, 410, 413, 422, 429, 503)  # any route may give these
NAMED_UNIONS: Final = {
    "ElementView": ElementView,
    "SocketMessage": SocketMessage,
    "WebhookMessage": WebhookMessage,
}


class DescribedAPI(NinjaAPI):
    """A Ninja API whose responses are described by the routes' return annotations."""

    def get_openapi_schema(
        self, *, path_prefix: str | None = None, path_params: dict[str, Any] | None = None
    ) -> OpenAPISchema:
        return _Document(self, self.get_root_path(path_params or {}) if path_prefix is None else path_prefix)

    def get_openapi_operation_id(self, operation: Operation) -> str:
        """Such as `trains_delay_train`. Generated clients name methods by it, so it omits the package."""
        return f"{operation.view_func.__module__.rpartition('.')[2]}_{operation.view_func.__name__}"


class _Document(OpenAPISchema):
    def __init__(self, api: NinjaAPI, path_prefix: str) -> None:
        # msgspec names its components in one pass, so each body's schema is filled in afterwards.
        self._bodies: list[tuple[Any, dict[str, Any]]] = []
        super().__init__(api, path_prefix)
        self._bodies += [(union, self.schemas.setdefault(name, {})) for name, union in NAMED_UNIONS.items()]
        types, places = zip(*self._bodies, strict=True)
        schemas, components = msgspec.json.schema_components(
            types, ref_template="#/components/schemas/{name}"
        )
        for place, schema in zip(places, schemas, strict=True):
            place |= schema
        self.schemas |= components

    def responses(self, operation: Operation) -> dict[int, dict[str, Any]]:
        returned = get_type_hints(operation.view_func)["return"]
        bodies: dict[int, Any] = dict.fromkeys(ERROR_STATUSES, Error)
        for kind in get_args(returned) if get_origin(returned) in (Union, UnionType) else [returned]:
            if kind is not JsonResponse:  # an error
                bodies[kind.status_code] = next(iter(get_args(kind)), None)
        return {status: self._response(status, bodies[status]) for status in sorted(bodies)}

    def _response(self, status: int, body: Any) -> dict[str, Any]:
        response: dict[str, Any] = {"description": HTTPStatus(status).phrase}
        if body is not None:
            schema: dict[str, Any] = {}
            self._bodies.append((body, schema))
            response["content"] = {"application/json": {"schema": schema}}
        return response

    def operation_details(self, operation: Operation) -> dict[str, Any]:
        details = super().operation_details(operation)
        if details["summary"].istitle():  # made from the function's name
            details["summary"] = re.sub(r"\bi\b", "I", details["summary"].capitalize())
        roles = [
            _roles_note(auth.permission) for auth in operation.auth_callbacks if isinstance(auth, TokenAuth)
        ]
        return details | {"description": "\n\n".join([details.get("description", ""), *roles]).strip()}

    def operation_security(self, operation: Operation) -> list[dict[str, Any]] | None:
        """A scheme for each kind of credential. Ninja's, one for each subclass, ask for a token twice."""
        schemes = {
            kind.__name__: auth.openapi_security_schema
            for auth in operation.auth_callbacks
            for kind in (TokenAuth, SessionAuth)
            if isinstance(auth, kind)
        }
        self.securitySchemes |= schemes
        return [{name: []} for name in schemes] or None


def _roles_note(permission: Permission) -> str:
    roles = "any" if set(permission.roles) == set(Role) else ", ".join(permission.roles)
    return f"**Roles:** {roles}{', with leave to work every station' * permission.whole_area}."
