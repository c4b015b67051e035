"""The OpenAPI document types every answer, and real answers are as it says: no field more, and none less."""

import re
from collections import Counter

import pytest
from pydantic import BaseModel

from ctc.api.root import api
from ctc.simulation.demo import NETWORK
from tests.servers import demo, eventually

DOCUMENT = api.get_openapi_schema(path_prefix="/api/v1/")
# A JSON Schema describes itself.
FREE_FORM = ["/api/v1/network-schema"]


def models(kind=BaseModel):
    for each in kind.__subclasses__():
        yield from ([each] if each.__module__.startswith("ctc.") else [])
        yield from models(each)


def answers():
    for path, operations in DOCUMENT["paths"].items():
        for method, operation in operations.items():
            for status, answer in operation["responses"].items():
                yield method, path, status, answer.get("content", {})


def model_for(answer):
    (name,) = [
        content["application/json"]["schema"]["$ref"].rpartition("/")[2]
        for method, path, status, content in answers()
        if (method.upper(), status) == (answer.request.method, answer.status_code)
        and re.fullmatch(re.sub(r"{\w+}", "[^/]+", path), answer.url.path)
    ]
    return next(model for model in models() if model.__name__ == name)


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


@pytest.fixture(scope="module")
def chief(tmp_path_factory):
    """At a railway with trains, conflicts, a blocking, an alarm and an incident."""
    with demo(tmp_path_factory.mktemp("answers")) as server:
        chief = server.user("chief", "supervisor")
        chief.clock(paused=True)
        chief.instruct("delay 710 900")
        eventually(lambda: chief.get("outlook")["advice"])
        chief.command("take VAL")
        chief.command("block VAL.1 works")
        chief.instruct("trail VAL.W1")
        number = chief.http.post("incidents", json={"title": "A trailed point"}).json()["incident"]
        chief.http.post(f"incidents/{number}/notes", json={"text": "Seen."}).raise_for_status()
        yield chief


def test_real_answers_are_as_described(chief):
    now, http, root = chief.clock()["now"], chief.http, f"{chief.server.url}/api/v1/"
    hold = {"kind": "hold", "train": "7103", "station": "STE", "until": now + 5400}
    source = NETWORK.read_bytes()
    given = [
        *map(http.get, ("state", "state?at=2", "layout", "events", "timetable", "trains", "trains/710")),
        *map(http.get, ("outlook", "forecast", f"graph?from={now - 3600}&to={now + 3600}")),
        *map(http.get, ("journal", "replay", "replay/steps?after=1", "incidents", "incidents/1")),
        *(http.get(f"reports/{name}") for name in ("train-log", "counters", "punctuality", "failures")),
        *(http.get(f"{root}crossing-design{rest}") for rest in ("?speed=100", "?speed=0", "/inputs")),
        http.get(f"{root}crossing-design?speed=60&protection=signs&road=local&sight=600"),
        http.post("what-if", json={"change": hold}),
        *(http.post(f"{root}drafts/{job}", content=source) for job in ("text", "check", "table?station=VAL")),
        http.post(f"{root}drafts/check", content=b"id: nothing"),
        http.post("versions", content=re.sub(rb"length: \d+", b"length: 222", source, count=1)),
        *map(http.get, ("versions", "versions/2")),
        http.post("versions/2/activate?preview=true"),
        http.post("versions/1/activate"),
    ]
    assert Counter(answer.status_code for answer in given) == {200: len(given) - 2, 409: 1, 422: 1}
    for answer in given:
        model_for(answer).model_validate_json(answer.content, strict=True, extra="forbid")
