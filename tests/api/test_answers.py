"""The OpenAPI document types every answer. test_advice.py holds real ones against it."""

from collections import Counter

from tests.api.described import DOCUMENT, answers, models

# A JSON Schema describes itself.
FREE_FORM = ["/api/v1/network-schema"]


def test_every_answer_says_what_it_holds():
    def is_vague(content):
        schema = content.get("application/json", {}).get("schema", {})
        return not content or schema.get("additionalProperties") is True

    assert [
        path for _, path, status, content in answers() if status != 204 and is_vague(content)
    ] == FREE_FORM


def test_no_two_models_share_a_name():
    """One would stand for both in the document."""
    names = Counter(model.__name__ for model in set(models()))
    assert [name for name in DOCUMENT["components"]["schemas"] if names[name] > 1] == []


def test_a_route_says_who_may_use_it_and_one_token_serves_for_all():
    route = DOCUMENT["paths"]["/api/v1/networks/{network}/trains/{number}"]
    assert route["get"]["description"].endswith("**Roles:** any.")
    assert route["put"]["description"].endswith("**Roles:** timetable, supervisor.")
    assert list(DOCUMENT["components"]["securitySchemes"]) == ["TokenAuth", "SessionAuth"]
