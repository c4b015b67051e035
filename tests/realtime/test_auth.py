"""Which sockets are let in, when many ask at once."""

import pytest
from django.test import Client

from ctc.accounts.roles import Role
from ctc.accounts.users import Credential, admissions, credential_in, enrol, issue_token, token_digest


def session_of(user):
    browser = Client()
    browser.force_login(user, "django.contrib.auth.backends.ModelBackend")
    return Credential("session", browser.session.session_key)


def token_of(user):
    return credential_in({"authorization": f"Bearer {issue_token(user)}"})


@pytest.mark.django_db
def test_each_of_a_crowd_is_judged_by_its_own_credential(django_assert_num_queries):
    anna, boris, disabled, changed = (enrol(name, Role.DISPATCHER) for name in ("anna", "boris", "c", "d"))
    good = {token_of(anna): "anna", session_of(anna): "anna", session_of(boris): "boris"}
    bad = {token_of(disabled), session_of(disabled), session_of(changed), Credential("session", "unknown")}
    bad.add(Credential("session", token_digest(issue_token(boris))))
    disabled.is_active, changed.password = False, "another"
    disabled.save()
    changed.save()
    with django_assert_num_queries(3):
        found = admissions(good.keys() | bad)
    assert {credential: admission.user for credential, admission in found.items()} == good
