"""Schemathesis sends each route what its description allows, and what it forbids."""

import subprocess
import sys

import pytest

from tests.servers import VALLEY, serve

CONFIG = """
seed = 1
max-redirects = 0

[generation]
max-examples = 8
database = "none"

[parameters]
"path.network" = "valley"

# It works on another user's account, and so keeps its own token.
[[operations]]
include-path-regex = "/users/"
parameters = { "path.name" = "victim", "path.network" = "valley" }

[[operations]]
include-path-regex = "/incidents/"
parameters = { "path.number" = 1, "path.network" = "valley" }

[[operations]]
include-path-regex = "/trains/"
parameters = { "path.number" = "2101", "path.network" = "valley" }
"""
# The server would call whatever address a webhook was given.
LEFT_OUT = "^(POST|PUT|PATCH) .*webhook"


@pytest.mark.long
def test_schemathesis_finds_no_server_error(tmp_path):
    (tmp_path / "schemathesis.toml").write_text(CONFIG)
    with serve(tmp_path, VALLEY) as server:
        server.hire("victim")
        chief = server.user("chief", "supervisor")
        chief.command("take ALF")
        chief.command("stop ALF.Au")  # which opens incident 1
        chief.instruct("add-train 2101 Westtown ALF BET")
        words = [
            *(sys.executable, "-c", "from schemathesis.cli import schemathesis; schemathesis()"),
            *("run", f"{server.url}/api/v1/openapi.json", "--header", f"Authorization: Bearer {chief.token}"),
            *("--checks", "not_a_server_error", "--phases", "examples,fuzzing", "--mode", "all"),
            *("--suppress-health-check", "all", "--request-timeout", "60", "--no-color"),
            *("--exclude-name-regex", LEFT_OUT),
        ]
        run = subprocess.run(words, cwd=tmp_path, capture_output=True, text=True, env={"NO_PROXY": "*"})
        assert run.returncode == 0, run.stdout + run.stderr
        # It got past the guards: the engine has seen its commands, and its token still holds.
        assert sum(event["kind"] == "command" for event in chief.events()) > 3
    assert "Traceback" not in server.output
