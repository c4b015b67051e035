"""The OpenAPI document types every answer. test_advice.py holds real ones against it."""

from collections import Counter

from pydantic import BaseModel

from tests.api.described import DOCUMENT, SCHEMAS, answers

# A JSON Schema describes itself.
FREE_FORM = ["/api/v1/network-schema"]


def test_every_answer_says_what_it_holds():
    def is_vague(content):
        schema = content.get("application/json", {}).get("schema", {})
        return not content or schema == {"type": "object"}

    assert [
        path for _, path, status, content in answers() if status != 204 and is_vague(content)
    ] == FREE_FORM


def models(kind=BaseModel):
    for each in kind.__subclasses__():
        yield from ([each] if each.__module__.startswith("ctc.") else [])
        yield from models(each)


def test_no_two_types_share_a_name():
    """Of two requests one would stand for both, and msgspec would name two responses by their modules."""
    requests = Counter(model.__name__ for model in set(models()))
    assert [name for name in SCHEMAS if requests[name] > 1 or "." in name] == []


def test_a_route_says_who_may_use_it_and_one_token_serves_for_all():
    route = DOCUMENT["paths"]["/api/v1/networks/{network}/trains/{number}"]
    assert route["get"]["description"].endswith("**Roles:** any.")
    assert route["put"]["description"].endswith("**Roles:** timetable, supervisor.")
    assert list(DOCUMENT["components"]["securitySchemes"]) == ["TokenAuth", "SessionAuth"]
