import json
import re

import pytest

from ctc.cli import main
from tests.networks import ACCEPTANCE

JUNCTION = ACCEPTANCE / "junction.yaml"


def changed(tmp_path, old, new):
    path = tmp_path / "area.yaml"
    path.write_text(JUNCTION.read_text(encoding="utf-8").replace(old, new, 1), encoding="utf-8")
    return str(path)


@pytest.mark.rule("L9")
def test_validate_passes_a_file_with_a_warning(tmp_path, capsys):
    assert main(["validate", changed(tmp_path, "[1500, 1500]", "[3500]")]) == 0
    warning, verdict = capsys.readouterr().out.splitlines()
    assert re.match(r"warning: .*area\.yaml:47: WEST1\.B1: 3500 m", warning)
    assert verdict.endswith("is valid: 1 station, 5 lines, 7 train routes, 7 shunt routes, 1 warning")


@pytest.mark.parametrize("command", ["validate", "table"])
def test_a_bad_file_exits_with_2(command, tmp_path, capsys):
    assert main([command, changed(tmp_path, "normal: A2, reverse: W1", "normal: A2, reverse: C")]) == 2
    assert (
        "area.yaml:28: JUN.W1: reverse leads to W2, but point W2 has no leg to W1" in capsys.readouterr().err
    )


def test_the_table_can_be_one_stations(capsys):
    valley = str(ACCEPTANCE / "valley.yaml")
    assert main(["table", valley, "--json", "--station", "bet"]) == 0
    rows = json.loads(capsys.readouterr().out)["routes"]
    assert [(row["station"], row["number"]) for row in rows] == [("BET", number) for number in range(1, 13)]
    assert main(["table", valley, "--station", "BETA"]) == 2
    assert "did you mean 'BET'?" in capsys.readouterr().err
