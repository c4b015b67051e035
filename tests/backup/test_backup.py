import json
import sqlite3
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing

import psycopg
import pytest
from django.apps import apps
from django.db import connection
from django.db.migrations.loader import MigrationLoader

from ctc.accounts.models import User
from ctc.accounts.users import issue_token, token_digest
from ctc.backup.files import FileReader
from ctc.backup.restore import examine
from ctc.backup.tables import LEFT_OUT, tables_after
from ctc.common.folder import FORMAT
from ctc.journal import restores
from ctc.journal.models import Restore
from stations.errors import BadInput
from tests.backup.keeping import RELEASED, forge, is_refused, released_folder, succeeds, text_of
from tests.servers import VALLEY, Desk, ctc, eventually, serve

pytestmark = pytest.mark.sqlite  # each names its databases itself

BACKUP = RELEASED / "backup-1.jsonl"
LOOPBACK = {"CTC_WEBHOOK_NETWORKS": "127.0.0.1/32"}


def assert_is_as_released(desk):
    elements = desk.state()["elements"]
    assert (elements["BET.Au"]["route"], elements["BET.W1"]["locked"]) == ("locked", True)
    assert (elements["GAM.W1"]["blocked"], elements["ALF"]["holder"]) == (True, "anna")
    assert elements["ALF-BET.B1"]["train"] == "4711"
    assert desk.get("incidents/1")["notes"][0]["text"] == "Driven off. Šteta: none."
    assert desk.send("block GAM.W1 track works", key="first-key").json() == {"accepted": True, "seq": 26}


@pytest.mark.long
def test_a_released_folder_opens_whole_and_moves_to_postgresql_and_back(tmp_path, postgres, receiver):
    data, first, second = released_folder(tmp_path / "data"), tmp_path / "first", tmp_path / "second"
    with serve(tmp_path, VALLEY, env=LOOPBACK) as server, ThreadPoolExecutor() as beside:
        anna = server.user("anna", "supervisor")
        assert_is_as_released(anna)
        assert not [notice for event in anna.events(28) for notice in event["notices"]]
        url = f"http://127.0.0.1:{receiver.server_port}/"
        hook = anna.http.post("webhooks", json={"url": url}).json()
        answered = anna.command("lighting ALF night")["seq"]
        backing_up = beside.submit(succeeds, "backup", first, "--data", data)
        while not backing_up.done():
            anna.command("lighting BET night")
            anna.command("lighting BET day")
        assert "journal entries" in backing_up.result()
        assert "Stop it first" in is_refused("restore", first, "--data", data, "--replace")
    assert first.stat().st_mode & 0o777 == 0o600
    assert (data / "secret.key").read_text().strip() not in text_of(first)

    there, moved = {"DATABASE_URL": postgres.database()}, tmp_path / "moved"
    assert "valley: whole and unaltered" in succeeds(
        "restore", first, "--data", moved / "data", "--keep-credentials", env=there
    )
    succeeds("backup", second, "--data", moved / "data", env=there)
    assert rows_of(second) == rows_of(first)

    with serve(moved, VALLEY, env=there | LOOPBACK) as server, ThreadPoolExecutor() as beside:
        elsewhere = ("restore", first, "--data", tmp_path / "elsewhere", "--replace")
        refusing = beside.submit(is_refused, *elsewhere, env=there)
        moving_back = beside.submit(
            succeeds, "restore", second, "--data", data, "--replace", "--keep-credentials"
        )
        anna = Desk(server, "anna", anna.token, None)
        with closing(anna.http):
            assert_is_as_released(anna)
            assert anna.events(answered - 1)[0]["command"] == "lighting ALF night"
            assert [each["id"] for each in anna.get("webhooks")["webhooks"]] == [hook["id"]]
            assert anna.http.post("webhooks", json={"url": url}).json()["id"] > hook["id"]
            assert len(anna.get("versions")["versions"]) == 1
            archiving = ("journal", "archive", "--before", "2999-01-01", "-o", tmp_path / "archive")
            assert "are archived in" in succeeds(*archiving, "--data", moved / "data", env=there)
            assert anna.http.get("state", params={"at": 20}).status_code == 410
            assert_is_as_released(anna)
            anna.clock(paused=False, speed=100)
            eventually(lambda: anna.element("BET.1")["train"] == "4711")
        assert "is using this database" in refusing.result()
        assert "valley: whole and unaltered" in moving_back.result()
    (kept,) = data.glob("replaced-*.sqlite3")
    assert hook["secret"] in str(query(kept, "SELECT * FROM partners_webhook"))
    assert query(data / "ctc.sqlite3", "SELECT * FROM desks_token") == query(
        kept, "SELECT * FROM desks_token"
    )


def rows_of(backup):
    """By table, without those in which a restore records itself."""
    tables = {}
    for row in map(json.loads, text_of(backup).splitlines()[1:-1]):
        if isinstance(row, dict):
            rows = tables[row["table"]] = []
        rows.append(row)
    return tables | {"journal_restore": None, "monitoring_systemevent": None}


def query(file, statement):
    with closing(sqlite3.connect(file)) as database:
        return database.execute(statement).fetchall()


@pytest.mark.long
def test_a_restore_takes_back_no_withdrawal_and_a_follower_is_told(tmp_path, receiver):
    backup, url = tmp_path / "backup", f"http://127.0.0.1:{receiver.server_port}/"
    with serve(tmp_path, VALLEY, env=LOOPBACK) as server:
        chief, users = server.user("chief", "supervisor"), f"{server.url}/api/v1/users"
        revoked, disabled, follower = (
            server.hire("rita"),
            server.hire("dora"),
            server.hire("fred", password="the old one"),
        )
        hook = chief.http.post("webhooks", json={"url": url}).json()
        head = int(succeeds("backup", backup, "--data", server.data).split("head valley:")[1].split(":")[0])
        (token,) = next(each["tokens"] for each in chief.get(users)["users"] if each["name"] == "rita")
        chief.http.delete(f"{users}/rita/tokens/{token['id']}").raise_for_status()
        chief.http.patch(f"{users}/dora", json={"active": False}).raise_for_status()
        chief.http.patch(
            f"{users}/fred", json={"password": "the new one", "role": "viewer"}
        ).raise_for_status()
        chief.http.delete(f"webhooks/{hook['id']}").raise_for_status()
        read_to = follower.events()[-1]["seq"]
        server.stop()
        accounts = query(server.data / "ctc.sqlite3", "SELECT * FROM desks_user")

        told = succeeds("restore", backup, "--data", server.data, "--replace")
        assert "0 passwords, 1 tokens and 1 webhooks" in told
        assert query(server.data / "ctc.sqlite3", "SELECT * FROM desks_user") == accounts
        server.start()
        assert [each.http.get("state").status_code for each in (revoked, disabled, chief)] == [401, 401, 200]
        assert chief.get("webhooks")["webhooks"] == []
        assert chief.http.get("events", params={"after": 10_000}).status_code == 409
        while chief.command("take ALF") and chief.command("leave ALF")["seq"] <= read_to:
            pass
        for _ in range(2):
            refused = follower.http.get("events", params={"after": read_to})
            assert (refused.status_code, f"after {head}." in refused.json()["detail"]) == (409, True)
        assert follower.get("events", after=head)["restored"]["seq"] == head
        assert follower.events(read_to)

    assert "2 passwords, 4 tokens and 1 webhooks are void" in succeeds(
        "restore", backup, "--data", tmp_path / "new"
    )
    new = tmp_path / "new" / "ctc.sqlite3"
    assert (
        query(new, "SELECT * FROM desks_token")
        == query(new, "SELECT * FROM desks_user WHERE password NOT LIKE '!%'")
        == []
    )


def test_a_backup_of_an_altered_journal_fails_and_spares_the_one_before(tmp_path):
    data, backup = tmp_path / "data", tmp_path / "backup"
    backup.write_bytes(BACKUP.read_bytes())
    altered = forge(BACKUP, tmp_path / "altered", "Driven off", "Driven over")
    ctc("restore", altered, "--data", data, "--accept-broken")
    done = ctc("backup", backup, "--data", data)
    assert (done.returncode, "entry 28 has been altered" in done.stderr) == (1, True)
    assert backup.read_bytes() == BACKUP.read_bytes()
    assert "Driven over" in text_of(tmp_path / "backup.broken")


def test_a_commit_reaches_the_disk_on_macos_too(db):
    with connection.cursor() as cursor:
        assert cursor.execute("PRAGMA fullfsync").fetchone() == (1,)


def test_a_released_backup_mends_a_ruined_folder_and_its_archive_still_fits(tmp_path):
    (tmp_path / "ctc.sqlite3").write_bytes(b"ruined" * 1000)
    assert "add --replace" in is_refused("restore", BACKUP, "--data", tmp_path)
    assert "not checked" in succeeds("restore", BACKUP, "--data", tmp_path, "--replace")
    whole = succeeds("journal", "verify", "--data", tmp_path, "--archive", RELEASED / "archive-1.jsonl")
    assert whole.startswith("valley: whole and unaltered, 28 entries.")
    assert query(tmp_path / "ctc.sqlite3", "SELECT number FROM journal_format") == [(FORMAT,)]
    with pytest.raises(sqlite3.IntegrityError, match="append-only"):
        query(tmp_path / "ctc.sqlite3", "DELETE FROM journal_entry")


def test_a_restore_that_fails_at_its_end_leaves_either_database_as_it_was(tmp_path, postgres):
    altered = forge(BACKUP, tmp_path / "altered", "Driven off", "Driven over")
    unfit = forge(BACKUP, tmp_path / "unfit", '"supervisor"', "null")
    data, url = released_folder(tmp_path / "data"), postgres.database()
    before = query(data / "ctc.sqlite3", "SELECT * FROM journal_entry")
    there = {"env": {"DATABASE_URL": url}}
    with ThreadPoolExecutor() as beside:
        on_sqlite = beside.submit(is_refused, "restore", altered, "--data", data, "--replace")
        accepted = ctc("restore", altered, "--data", tmp_path / "other", "--accept-broken", **there)
        assert (accepted.returncode, accepted.stderr) == (0, "warning: valley: entry 28 has been altered.\n")
        told = is_refused("restore", unfit, "--data", tmp_path / "other", "--replace", **there)
        assert "cannot take one of its rows" in told
        assert "entry 28 has been altered" in on_sqlite.result()
    assert query(data / "ctc.sqlite3", "SELECT * FROM journal_entry") == before
    assert [each.name for each in data.glob("*.sqlite3*")] == ["ctc.sqlite3"]
    with psycopg.connect(url) as database:
        assert (
            "Driven over" in database.execute("SELECT body FROM journal_entry WHERE seq = 28").fetchone()[0]
        )

    # What is replaced is kept, and can be backed up from there.
    told = succeeds("restore", BACKUP, "--data", tmp_path / "other", "--replace", **there)
    schema = told.split("kept as the schema ")[1].split(".")[0]
    kept = {"DATABASE_URL": f"{url}?options=-csearch_path%3D{schema}"}
    ctc("backup", tmp_path / "kept", "--data", tmp_path / "other", env=kept)
    assert "Driven over" in text_of(tmp_path / "kept.broken")


@pytest.mark.parametrize(
    ("old", "new", "told"),
    [
        ('"migrations":[', '"migrations":[["journal","9999_later"],', "newer Open CTC"),
        ('"migrations":[', '"migrations":[7,', "damaged: line 1"),
        ('"rows":{', '"rows":{"x; DROP TABLE y":0,', "does not list the tables"),
        ('"desks_token":0,', "", "does not list the tables"),
    ],
)
def test_a_backup_that_does_not_fit_is_refused_before_a_database_is_opened(tmp_path, old, new, told):
    with pytest.raises(BadInput, match=told):
        examine(FileReader(forge(BACKUP, tmp_path / "forged", old, new), "backup"))


def test_every_table_is_backed_up_unless_it_is_named():
    loader = MigrationLoader(None)
    every = {model._meta.db_table for model in apps.get_models(include_auto_created=True)}
    assert every - tables_after(loader, loader.graph.nodes).keys() == LEFT_OUT


def test_a_backup_overwrites_no_other_file_and_migrates_nothing(tmp_path):
    data = released_folder(tmp_path / "data")
    assert "is no backup" in is_refused("backup", data / "ctc.sqlite3", "--data", data)
    succeeds("backup", tmp_path / "backup", "--data", data)
    assert query(data / "ctc.sqlite3", "SELECT name FROM django_migrations WHERE app = 'journal'") == [
        ("0001_initial",)
    ]
    examine(FileReader(tmp_path / "backup", "backup"))
    # So the old release can still open both.
    assert json.loads(text_of(tmp_path / "backup").partition("\n")[0])["format"] == 1
    assert (data / "format").read_text() == "1\n"


@pytest.mark.parametrize(("reached", "answers"), [(None, [5, 5]), (8, [5, None])])
def test_a_new_token_with_an_old_cursor_is_sent_back_too(db, monkeypatch, reached, answers):
    monkeypatch.setattr(restores, "head_seq", lambda _: 20)
    restore = Restore.objects.create(network="valley", seq=5, reached=reached, time=time.time())
    user = User.objects.create(username="petra", role="timetable")
    renewed, other = (token_digest(issue_token(user)) for _ in range(2))
    assert [restores.go_back_to("valley", after, renewed) for after in (8, 9)] == answers
    assert [restores.go_back_to("valley", after, renewed) for after in (5, 8)] == [None, None]
    assert restores.go_back_to("valley", 8, other) == 5
    Restore.objects.update(time=restore.time - 31 * 86400)
    assert restores.go_back_to("valley", 8, other) is None
