import io
import json

import pytest

from ctc.cli import main
from ctc.simulation.script import ScriptFailure, run_script
from stations.errors import BadInput
from tests.networks import ACCEPTANCE, valley

SCRIPT = (
    "# Čačak\nroute ALF.Au ALF.So1  # a comment\n\nwait 1.5\nexpect ALF.Au aspect=caution blocked=false\n"
)


@pytest.fixture
def play(tmp_path, capsys):
    def play(*scripts):
        paths = [tmp_path / f"{index}.ctc" for index in range(len(scripts))]
        for path, script in zip(paths, scripts, strict=True):
            path.write_bytes(script if isinstance(script, bytes) else script.encode())
        status = main(["play", str(ACCEPTANCE / "valley.yaml"), *map(str, paths)])
        return status, *capsys.readouterr()

    return play


@pytest.mark.parametrize(
    "script",
    [
        SCRIPT,
        SCRIPT.upper(),
        SCRIPT.lower().rstrip(),
        SCRIPT.replace(" ", "\t"),
        SCRIPT.replace(" ", "\u00a0").replace("=", " = ").replace("1.5", "1,5"),
        SCRIPT.replace("\n", "\r\n").encode("utf-8-sig"),
        SCRIPT.replace("\n", "\r"),
        SCRIPT.encode("utf-16"),
        SCRIPT.encode("cp1250"),
    ],
)
def test_a_script_reads_the_same_however_it_was_saved(play, script):
    assert play(script)[0] == 0
    if isinstance(script, str):
        assert play(script.replace("caution", "clear").replace("CAUTION", "CLEAR"))[0] == 1


@pytest.mark.parametrize(
    ("line", "found"),
    [
        ("expect ALF.Au aspect=clear route=idle", "found aspect=stop"),
        ("expect ALF counters.release=1", "found counters.release=0"),
        ("expect ALF.1 train=7", "found train=none"),
        ("cancel ALF.Au", "it was refused: [state]"),
        ("route ALF.Au ALF.Mo1", "it was refused: [unknown]"),
        ("refuse route ALF.Au ALF.So1", "it was accepted"),
        ("refuse cancel ALF.Au because locked", "another reason: [state]"),
        ("vanish 7", "No train 7"),
    ],
)
def test_a_line_that_does_not_hold_is_named_with_what_was_found(line, found):
    with pytest.raises(ScriptFailure) as failure:
        run_script(valley(), f"wait 1\n\n{line}\n", "a.ctc")
    assert str(failure.value).startswith(f"a.ctc:3: {line}: ")
    assert found in failure.value.found


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("rout ALF.Au ALF.So1", "Did you mean route?"),
        ("route ALF.Ax ALF.So1", "ALF.Ax"),
        ("route ALF.Au", "route START END"),
        ("throw ALF.W1 sideways", "normal|reverse"),
        ("expect ALF.Zz aspect=stop", "ALF.Zz"),
        ("expect ALF.Au aspekt=stop", "Did you mean aspect?"),
        ("expect ALF.Au aspect.red=stop", "aspect.red"),
        ("expect ALF counters.relase=0", "Did you mean counters.release?"),
        ("expect ALF.Au aspect", "field=value"),
        ("expect ALF.Au", "expect ELEMENT"),
        *(
            (f"wait {word}", "not a number")
            for word in ("soon", "-1", "nan", "inf", "1e400", "99999999", "1 2")
        ),
        ("wait", "wait SECONDS"),
        ("show me", "show"),
        ("try", "try COMMAND"),
        ("refuse", "refuse COMMAND"),
        ("refuse cancel ALF.Au because", "refuse COMMAND"),
        ("refuse cancel ALF.Au because busy", "conflict, occupied"),
        ("occupy ALF.Au", "no section ALF.Au"),
        ("occupy", "occupy SECTION"),
        ("trail ALF.1", "no point or derailer"),
        ("fail ALF.Au", "which lamp"),
        ("fail ALF.Au blue", "blue"),
        ("fail ALF.1 red", "as a whole"),
        ("power ALF {maybe}", "{maybe}"),
    ],
)
def test_bad_input_is_found_before_anything_runs(line, cause, capsys):
    with pytest.raises(BadInput) as error:
        run_script(valley(), f"show\n{line}", "a.ctc")
    assert str(error.value).startswith("a.ctc:2: ")
    assert cause in str(error.value)
    assert capsys.readouterr().out == ""


def test_unknown_words_can_be_refused_or_tried():
    railway = run_script(
        valley(),
        """
        refuse frobnicate ALF.Au because unknown
        refuse route ALF.Nope ALF.So1 BECAUSE Unknown
        refuse trail ALF.1 because unknown
        try frobnicate
        try route ALF.Au ALF.So1
        """,
    )
    assert railway.logic.view("ALF.Au")["aspect"] == "caution"


def test_small_waits_add_up_exactly():
    assert run_script(valley(), "wait 0.1\n" * 50).now == 5


def test_an_accident_fails_the_script():
    with pytest.raises(ScriptFailure, match="4: wait 200: the monitor saw this: Train 1 ran through"):
        run_script(valley(), "place 1 ALF.2 ALF.So2\nwait 1\noverrun 1\nwait 200")


def test_each_script_has_a_fresh_area_and_the_worst_status_counts(play):
    assert play("occupy ALF.1", "expect ALF.1 occupancy=clear", "")[0] == 0
    status, out, err = play("expect ALF.1 occupancy=occupied", SCRIPT)
    assert (status, out.count("ok "), "0.ctc:1:" in err) == (1, 1, True)
    assert play("expect ALF.1 occupancy=occupied", "nonsense", SCRIPT)[0] == 2


def test_show_prints_the_state_as_one_line(play):
    _, out, _ = play("show\noccupy ALF.1\nwait 60\nshow")
    first, second = (json.loads(line) for line in out.splitlines() if line.startswith("{"))
    assert list(first) == ["seq", "time", "elements"]
    assert second["seq"] > first["seq"] and second["time"] > first["time"]
    assert [each["elements"]["ALF.1"]["occupancy"] for each in (first, second)] == ["clear", "occupied"]


def test_standard_input_and_files_that_cannot_be_read(monkeypatch, capsys, tmp_path):
    network = str(ACCEPTANCE / "valley.yaml")
    monkeypatch.setattr("sys.stdin", io.TextIOWrapper(io.BytesIO(b"wait 1\nexpect ALF.1 locked=true")))
    assert main(["play", network, "-"]) == 1
    assert "<stdin>:2:" in capsys.readouterr().err
    assert main(["play", network, str(tmp_path / "missing.ctc")]) == 2
    assert main(["play", network, str(tmp_path)]) == 2


def test_a_route_that_does_not_exist_is_told_where_the_signals_routes_end():
    with pytest.raises(ScriptFailure, match=r"Its routes end at ALF\.So1, ALF\.So2\.$"):
        run_script(valley(), "route ALF.Au ALF.Mo1", "mine.ctc")
