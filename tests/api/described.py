"""The OpenAPI document, and whether an answer is as it says."""

import re

from pydantic import BaseModel

from ctc.web.api import api

DOCUMENT = api.get_openapi_schema(path_prefix="/api/v1/")


def models(kind=BaseModel):
    for each in kind.__subclasses__():
        yield from ([each] if each.__module__.startswith("ctc.") else [])
        yield from models(each)


def answers():
    for path, operations in DOCUMENT["paths"].items():
        for method, operation in operations.items():
            for status, answer in operation["responses"].items():
                yield method, path, status, answer.get("content", {})


def assert_described(answer):
    """It has no field more, and none less."""
    (name,) = [
        content["application/json"]["schema"]["$ref"].rpartition("/")[2]
        for method, path, status, content in answers()
        if (method.upper(), status) == (answer.request.method, answer.status_code)
        and re.fullmatch(re.sub(r"{\w+}", "[^/]+", path), answer.url.path)
    ]
    model = next(model for model in models() if model.__name__ == name)
    model.model_validate_json(answer.content, strict=True, extra="forbid")
