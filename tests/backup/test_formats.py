import sqlite3
from contextlib import closing

import pytest
from django.db import connection
from django.db.migrations.recorder import MigrationRecorder

from ctc.cli import main
from ctc.common.database.formats import refuse_newer_data
from ctc.common.folder import FORMAT
from ctc.journal.models import Format, Snapshot
from stations.errors import BadInput
from tests.backup.keeping import RELEASED, is_refused, released_folder
from tests.engine.conftest import bench  # noqa: F401
from tests.servers import VALLEY

NEWER = FORMAT + 1


def commands(folder):
    data = ["--data", str(folder)]
    return [
        ["serve", str(VALLEY), "--port", "0", *data],
        ["token", "boris", "--role", "viewer", *data],
        ["check", *data],
        ["django", *data, "axes_reset"],
        ["backup", str(folder / "backup"), *data],
        ["restore", str(RELEASED / "backup-1.jsonl"), "--replace", *data],
        ["journal", "archive", "--before", "2999-01-01", "-o", str(folder / "archive"), *data],
    ]


def test_no_command_touches_a_newer_folder(tmp_path, capsys, monkeypatch):
    monkeypatch.setattr("ctc.common.logs.start", lambda _: None)
    (tmp_path / "format").write_text(f"{NEWER}\n")
    for words in (*commands(tmp_path), ["journal", "verify", "--data", str(tmp_path)]):
        assert main(words) == 2
        assert f"written by a newer Open CTC, in data format {NEWER}" in capsys.readouterr().err
    assert [each.name for each in tmp_path.iterdir()] == ["format"]


@pytest.mark.sqlite
def test_no_command_changes_a_newer_database(tmp_path):
    def dump():
        with closing(sqlite3.connect(data / "ctc.sqlite3")) as database:
            return list(database.iterdump())

    data = released_folder(tmp_path / "data", f"UPDATE journal_snapshot SET format = {NEWER}")
    before = dump()
    for words in commands(data):
        assert "written by a newer Open CTC" in is_refused(*words)
    assert dump() == before


@pytest.mark.parametrize(
    "advance",
    [
        lambda: Format.objects.create(number=NEWER),
        lambda: Snapshot.objects.update(format=NEWER),
        lambda: MigrationRecorder(connection).record_applied("journal", "9999_later"),
        lambda: MigrationRecorder(connection).record_applied("a_later_app", "0001_initial"),
    ],
    ids=["number", "snapshot", "migration", "app"],
)
def test_each_sign_of_a_newer_release_counts(bench, advance):  # noqa: F811
    bench.start()
    refuse_newer_data("here")
    advance()
    with pytest.raises(BadInput, match=r"^here: .*newer Open CTC"):
        refuse_newer_data("here")
