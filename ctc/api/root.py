"""The API, put together from its routers."""

from typing import Any

import msgspec
from django.http import Http404, HttpRequest
from ninja.errors import HttpError, ValidationError
from ninja.parser import Parser

from ctc.api import (
    advice,
    commands,
    crossing_design,
    desks,
    editor,
    errors,
    feeds,
    graph,
    incidents,
    record,
    replay,
    reports,
    search,
    session,
    simulation,
    state,
    system,
    timetable,
    trains,
    users,
    versions,
    webhooks,
)
from ctc.api.access import allow
from ctc.api.description import INTRODUCTION, DescribedAPI
from ctc.desks.roles import Role


class StrictParser(Parser):
    """Unlike the standard library's, it refuses NaN and half a surrogate pair."""

    def parse_body(self, request: HttpRequest) -> dict[str, Any]:
        return msgspec.json.decode(request.body, type=dict[str, Any])


# Ninja's reference page would load its scripts from the internet; `ctc.api.reference` does not.
api = DescribedAPI(
    title="Open CTC",
    version="1",
    description=INTRODUCTION,
    auth=allow(*Role),
    parser=StrictParser(),
    docs_url=None,
)
for exception in (Exception, Http404, HttpError, ValidationError):
    api.add_exception_handler(exception, errors.explain)

# A route under `/networks/{network}/` is reached only for a network that is served.
for module in (
    session,
    users,
    desks,
    state,
    commands,
    record,
    simulation,
    timetable,
    trains,
    feeds,
    webhooks,
    graph,
    advice,
    crossing_design,
    search,
    replay,
    incidents,
    reports,
    editor,
    versions,
    system,
):
    api.add_router("", module.router)
