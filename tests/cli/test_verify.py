import json
from pathlib import Path

from ctc.cli import main
from ctc.verification import runner

ACCEPTANCE = Path(__file__).parent.parent / "acceptance"
JUNCTION = str(ACCEPTANCE / "junction.yaml")


def test_a_finding_is_a_script_that_play_reproduces(tmp_path, capsys):
    table = json.loads((ACCEPTANCE / "junction.table.json").read_text())
    del table["routes"][1]["flank_points"]["JUN.D1"]
    file, script = tmp_path / "mine.json", tmp_path / "finding.ctc"
    file.write_text(json.dumps(table), encoding="utf-16")

    assert main(["verify", JUNCTION, "--table", str(file)]) == 1
    output = capsys.readouterr().out
    assert "JUN.Au – JUN.So2: flank_points lacks JUN.D1" in output
    assert "UNSAFE (flank)" in output
    script.write_text(output, encoding="utf-8")
    assert main(["play", "--table", str(file), JUNCTION, str(script)]) == 1
    assert "the monitor saw this" in capsys.readouterr().err


def test_a_pass_says_what_it_covered(capsys):
    assert main(["verify", JUNCTION, "--only", "branch", "--jobs", "1"]) == 0
    printed = capsys.readouterr()
    for words in ("Only BRANCH", "line BRANCH", "Not covered", "PASSED"):
        assert words in printed.out
    assert printed.err == ""


def test_an_unfinished_search_is_no_pass(capsys, monkeypatch):
    monkeypatch.setattr(runner, "MAX_STATES", 10)
    assert main(["verify", JUNCTION, "--only", "BRANCH", "--jobs", "1"]) == 3
    output = capsys.readouterr().out
    assert "UNFINISHED" in output
    assert "PASSED" not in output


def test_an_unknown_place_is_bad_input(capsys):
    assert main(["verify", JUNCTION, "--only", "JUM"]) == 2
    assert "no station or line 'JUM'" in capsys.readouterr().err
