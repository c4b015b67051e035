from datetime import timedelta

import pytest
from django.test import override_settings

from ctc.accounts import links, users
from ctc.accounts.roles import Role
from ctc.cli.serve import _welcome
from ctc.common.folder import DataFolder
from stations.errors import BadInput
from tests.servers import ctc


def test_it_works_before_the_first_start_and_prints_only_the_token(tmp_path):
    made = ctc("token", "anna", "--role", "viewer", "--data", tmp_path / "new" / "data")
    assert made.returncode == 0
    assert made.stdout.startswith("ctc_")
    assert len(made.stdout.split()) == 1


@pytest.mark.sqlite
def test_a_damaged_database_is_bad_input(tmp_path):
    (tmp_path / "ctc.sqlite3").write_text("not a database, but long enough to have been one")
    ended = ctc("token", "anna", "--role", "viewer", "--data", tmp_path)
    assert (ended.returncode, "cannot be opened" in ended.stderr) == (2, True)


@pytest.mark.parametrize(("text", "cause"), [("99", "newer Open CTC"), ("A4", "is this a data folder")])
def test_a_folder_of_another_format_is_refused(tmp_path, text, cause):
    (tmp_path / "format").write_text(text)
    with pytest.raises(BadInput, match=cause):
        DataFolder(tmp_path).prepare()


def test_each_folder_has_a_secret_of_its_own_and_keeps_it(tmp_path):
    secrets = []
    for name in "aab":
        folder = DataFolder(tmp_path / name)
        folder.prepare()
        secrets.append(folder.secret_key())
    assert secrets[0] == secrets[1] != secrets[2]


@pytest.mark.parametrize("name", ["", "two words", "ars", "System", "a" * 65, "new\nline", "\udcff"])
def test_a_bad_name_is_refused(name):
    with pytest.raises(BadInput, match="cannot be a user's name"):
        users.add_user(name, Role.VIEWER)


def test_a_user_keeps_their_tokens_when_their_role_changes(db):
    with pytest.raises(BadInput, match="--role"):
        users.enrol("Đorđe", None)
    token = users.issue_token(users.enrol("Đorđe", Role.VIEWER))
    assert not users.enrol("Đorđe", Role.DISPATCHER).has_usable_password()
    assert users.user_of_token(token).role == "dispatcher"


@pytest.mark.parametrize(
    ("name", "alike"),
    [("ana", "ANA"), ("Đorđe", "đorĐe"), ("жика", "Жика"), ("čeda", "C\u030ceda"), ("strauß", "STRAUSS")],
)
def test_no_two_names_differ_only_by_case_or_unicode_form(db, name, alike):
    users.add_user(name, Role.VIEWER)
    for make in (users.add_user, users.enrol):
        with pytest.raises(BadInput, match=f"a user called {name} already"):
            make(alike, Role.SUPERVISOR)
    assert users.namesake(alike).role == Role.VIEWER


def test_only_a_terminal_is_shown_the_first_users_link(db, tmp_path, monkeypatch):
    for is_terminal in (False, True):
        monkeypatch.setattr("sys.stdout.isatty", lambda is_terminal=is_terminal: is_terminal)
        welcome = "\n".join(_welcome(DataFolder(tmp_path), "http://127.0.0.1:8000"))
        assert ("/sign-in/" in welcome, "ctc token admin" in welcome) == (is_terminal, not is_terminal)


def test_a_link_ends_with_its_use_with_age_or_with_a_new_password(db, monkeypatch):
    user = users.add_user("anna", Role.VIEWER)
    first, second, third = (links.sign_in_link("", user).rpartition("/")[2] for _ in range(3))
    assert [links.redeem(code) for code in (first, first, second)] == [user, None, user]
    users.set_password(user, "another hash")
    assert links.redeem(third) is None
    monkeypatch.setattr(links, "LIFETIME", timedelta(0))
    assert links.redeem(links.sign_in_link("", user).rpartition("/")[2]) is None


def test_a_new_secret_key_ends_every_link(db):
    code = links.sign_in_link("", users.add_user("anna", Role.VIEWER)).rpartition("/")[2]
    with override_settings(SECRET_KEY="another" * 10):
        assert links.redeem(code) is None
    assert links.redeem(code).username == "anna"
