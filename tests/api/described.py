"""The OpenAPI document, and whether an answer is as it says."""

import json
import re
from functools import cache

import jsonschema_rs

from ctc.web.api import api

DOCUMENT = json.loads(json.dumps(api.get_openapi_schema(path_prefix="/api/v1/")))
SCHEMAS = DOCUMENT["components"]["schemas"]
# So that a field which the document lacks is a failure too.
CLOSED = {
    name: schema | {"additionalProperties": False} if "properties" in schema else schema
    for name, schema in SCHEMAS.items()
}


def answers():
    for path, operations in DOCUMENT["paths"].items():
        for method, operation in operations.items():
            for status, answer in operation["responses"].items():
                yield method, path, int(status), answer.get("content", {})


def assert_fits(value, name):
    _validator(json.dumps({"$ref": f"#/components/schemas/{name}"})).validate(value)


def assert_described(answer):
    """It has no field more, and none less."""
    schema = next(
        content["application/json"]["schema"]
        for method, path, status, content in answers()
        if (method.upper(), status) == (answer.request.method, answer.status_code)
        and re.fullmatch(
            re.sub(r"{\w+}", "[^/]+", path.replace("trains/{number}", "trains/.+")), answer.url.path
        )
    )
    _validator(json.dumps(schema)).validate(answer.json())


@cache
def _validator(schema):
    return jsonschema_rs.Draft202012Validator(json.loads(schema) | {"components": {"schemas": CLOSED}})
