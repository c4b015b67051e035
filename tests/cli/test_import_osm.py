import pytest

from ctc.cli import main
from stations.reader import read_network
from tests.servers import ctc
from tests.stations.osm.maps import loop, random_map


@pytest.fixture
def files(tmp_path):
    (tmp_path / "map.osm").write_text(loop().xml(), encoding="utf-8")
    return tmp_path / "map.osm", tmp_path / "draft.yaml"


def run(source, output, *options):
    return main(["import-osm", str(source), "-o", str(output), *options])


def test_it_writes_a_draft_with_its_credit_and_reports_the_guesses(files, capsys):
    assert run(*files, "--timezone", "europe/belgrade") == 0
    report, text, network = capsys.readouterr().out, files[1].read_text("utf-8"), read_network(files[1])
    assert "Switches: 2 mapped, 2 drafted as points, 0 left out." in report
    assert "Entry signal, as none is mapped (2): CAC.E1, CAC.E2" in report
    assert "E1: {kind: entry, from: west, to: T1}  # GUESS: entry signal" in text
    assert all("© OpenStreetMap contributors" in each for each in (report, text[:300], network.note))
    assert network.timezone == "Europe/Belgrade"


def test_another_process_writes_the_same_file(files):
    source, output = files
    source.write_text(random_map(8).json(), encoding="utf-8")
    assert run(source, output) == 0
    assert (
        ctc("import-osm", source, "-o", output.with_name("again"), env={"PYTHONHASHSEED": "7"}).returncode
        == 0
    )
    assert output.with_name("again").read_bytes() == output.read_bytes()


def test_a_corrected_draft_is_replaced_only_on_request(files, capsys):
    source, output = files
    assert [run(*files), run(*files)] == [0, 0]
    output.write_text("corrected")
    assert run(*files) == 2
    assert "add --force" in capsys.readouterr().err
    assert output.read_text() == "corrected"
    assert run(source, source, "--force") == 2
    assert run(*files, "--force") == 0
    assert read_network(output).id == "cacak"


def test_a_failure_leaves_nothing_behind(files, capsys):
    source, output = files
    assert run(source.with_name("absent"), output) == 2
    assert run(source, output / "deeper.yaml") == 2
    assert run(source, output, "--bbox=-1,50,1,51") == 2
    assert list(source.parent.iterdir()) == [source]
    errors = capsys.readouterr().err
    assert all(words in errors for words in ("cannot be read", "cannot be written", "lies within 19.98"))


@pytest.mark.parametrize("box", ["1,2,3", "a,b,c,d", "21,44,19,46", "nan,1,2,3"])
def test_a_bad_box_is_refused(box, files, capsys):
    assert run(*files, "--bbox", box) == 2
    assert "west,south,east,north" in capsys.readouterr().err
