"""What the OpenAPI document says beyond its routes, so that a programmer can begin with it alone."""

import re
from typing import Any, Final

from ninja import NinjaAPI
from ninja.openapi.schema import OpenAPISchema
from ninja.operation import Operation

from ctc.accounts.access import SessionAuth, Terms, TokenAuth
from ctc.accounts.roles import Role

INTRODUCTION: Final = """\
Centralized traffic control for railways.

**Signing in.** `ctc token NAME --role timetable` prints a token. Send it as `Authorization: Bearer TOKEN`,
or enter it here under *Authorize*. `GET /api/v1/session` then lists the ids for `{network}`.

**Changes** get 200 or, if refused, 409 and the `obstacles`. With a `key` of your own, a command or an
amendment is safe to send again. Every error is `{"error", "detail"}`.

**Times** that are numbers are seconds since the epoch on the network's clock, unless a field says otherwise.

**Being told.** The WebSocket `/ws/v1/networks/{network}` sends a snapshot and then each change, and webhooks
tell of arrivals, departures and delays. The manual has their messages.
"""


class DescribedAPI(NinjaAPI):
    def get_openapi_schema(
        self, *, path_prefix: str | None = None, path_params: dict[str, Any] | None = None
    ) -> OpenAPISchema:
        return _Document(self, self.get_root_path(path_params or {}) if path_prefix is None else path_prefix)


class _Document(OpenAPISchema):
    def operation_details(self, operation: Operation) -> dict[str, Any]:
        details = super().operation_details(operation)
        if details["summary"].istitle():  # made from the function's name
            details["summary"] = re.sub(r"\bi\b", "I", details["summary"].capitalize())
        roles = [_for_whom(auth.terms) for auth in operation.auth_callbacks if isinstance(auth, TokenAuth)]
        return details | {"description": "\n\n".join([details.get("description", ""), *roles]).strip()}

    def operation_security(self, operation: Operation) -> list[dict[str, Any]] | None:
        """Ninja would name a scheme after each subclass, and the reference would ask for the token twice."""
        schemes = {
            kind.__name__: auth.openapi_security_schema
            for auth in operation.auth_callbacks
            for kind in (TokenAuth, SessionAuth)
            if isinstance(auth, kind)
        }
        self.securitySchemes |= schemes
        return [{name: []} for name in schemes] or None


def _for_whom(terms: Terms) -> str:
    roles = "any" if set(terms.roles) == set(Role) else ", ".join(terms.roles)
    return f"**Roles:** {roles}{', with leave to work every station' * terms.whole_area}."
