"""Who is let in to the system page while the database is away."""

import pytest
from django.db import OperationalError
from django.test import Client, RequestFactory
from ninja.errors import HttpError

from ctc.accounts.credential_cache import CredentialCache
from ctc.accounts.roles import Role
from ctc.accounts.users import Credential, enrol, issue_token, token_digest
from ctc.monitoring import health_checker
from ctc.monitoring.database import DatabaseProbe, DatabaseStatus

pytestmark = pytest.mark.django_db


def session_of(user):
    client = Client()
    client.force_login(user, "django.contrib.auth.backends.ModelBackend")
    return client.session.session_key


def test_only_what_was_good_at_the_last_look_is_remembered():
    anna, bora, cica = users = [enrol(name, Role.VIEWER) for name in ("anna", "bora", "cica")]
    tokens, sessions = [issue_token(user) for user in users], [session_of(user) for user in users]
    bora.is_active = False
    bora.save()
    cica.set_unusable_password()
    cica.save()
    cica.tokens.all().delete()
    cache = CredentialCache()
    cache.copy()
    assert [cache.user_of(Credential("token", token_digest(token))) for token in (*tokens, "")] == [
        anna,
        None,
        None,
        None,
    ]
    assert [cache.user_of(Credential("session", key)) for key in (*sessions, "")] == [anna, None, None, None]


def test_the_memory_counts_only_when_the_database_fails(monkeypatch):
    anna, cache = enrol("anna", Role.VIEWER), CredentialCache()
    token = issue_token(anna)
    cache.copy()
    monkeypatch.setattr(health_checker, "_credentials", cache)
    monkeypatch.setattr(DatabaseProbe, "status", lambda _: DatabaseStatus("SQLite", "here"))

    def ask(token, authenticate):
        request = RequestFactory().get("/", headers={"Authorization": f"Bearer {token}"})
        return health_checker.authenticate_with_fallback(request, authenticate)

    def fail():
        raise OperationalError

    assert ask(token, lambda: None) is None
    assert ask(token, fail) == anna
    with pytest.raises(HttpError, match="does not answer"):
        ask("another", fail)
