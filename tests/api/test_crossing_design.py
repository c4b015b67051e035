import json

import httpx
import pytest

from ctc.cli import main
from tests.servers import TIMEOUT


@pytest.fixture
def get(shared_server):
    viewer = shared_server.user("vera", "viewer")
    return lambda path: viewer.http.get(f"{shared_server.url}/api/v1/{path}")


@pytest.mark.rule("C3")
def test_the_api_answers_as_the_command_does(get, capsys):
    main(["crossing", "--speed", "82,5", "--tracks", "2", "--chicanes", "--json"])
    answer = get("crossing-design?speed=82,5&tracks=2&chicanes=yes").json()
    assert answer == json.loads(capsys.readouterr().out)
    assert answer["strike_in"] == 893.75


def test_impossible_inputs_are_named(get):
    answer = get("crossing-design?speed=nan&angle=180&colour=red")
    assert answer.status_code == 422
    assert {problem["input"] for problem in answer.json()["problems"]} == {"speed", "angle", "colour"}


def test_the_form_and_openapi_list_the_same_inputs(get):
    form = [
        each["name"] for group in get("crossing-design/inputs").json()["groups"] for each in group["inputs"]
    ]
    parameters = get("openapi.json").json()["paths"]["/api/v1/crossing-design"]["get"]["parameters"]
    assert "speed" in form
    assert form == [parameter["name"] for parameter in parameters]


def test_it_needs_a_credential(shared_server):
    assert (
        httpx.get(
            f"{shared_server.url}/api/v1/crossing-design?speed=100", trust_env=False, timeout=TIMEOUT
        ).status_code
        == 401
    )
