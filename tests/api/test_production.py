"""The settings for a server behind a TLS proxy. The test's client plays the proxy."""

import httpx
import pytest

from ctc.accounts.access import address_of
from tests.servers import TIMEOUT, VALLEY, ctc, serve

PUBLIC = {"CTC_PUBLIC_URL": "https://ctc.example"}


def test_the_deployment_check_is_clean_with_production_settings_and_only_then(tmp_path):
    check = ("check", "--deploy", "--fail-level", "WARNING", "--data", tmp_path)
    clean = ctc(*check, env=PUBLIC)
    assert (clean.returncode, clean.stdout) == (0, "System check identified no issues (0 silenced).\n")
    plain = ctc(*check)
    assert (plain.returncode, "security.W008" in plain.stderr) == (1, True)


@pytest.mark.parametrize(
    ("name", "value"), [("CTC_PUBLIC_URL", "http://ctc.example"), ("CTC_DESK_GRACE", "soon")]
)
def test_a_bad_setting_is_named(tmp_path, name, value):
    refused = ctc("check", "--data", tmp_path, env={name: value})
    assert (refused.returncode, refused.stderr.startswith(name)) == (2, True), refused.stderr


@pytest.mark.parametrize(
    ("forwarded", "address"),
    [("a, 192.0.2.7:4711", "192.0.2.7"), ("[2001:db8::1]:4711", "2001:db8::1"), ("unknown", "127.0.0.1")],
)
def test_whatever_a_proxy_forwards_comes_to_an_address(rf, monkeypatch, forwarded, address):
    monkeypatch.setenv("CTC_PUBLIC_URL", PUBLIC["CTC_PUBLIC_URL"])
    assert address_of(rf.get("/", headers={"X-Forwarded-For": forwarded})) == address


def test_behind_a_proxy_cookies_are_secure_and_throttling_goes_by_the_users_address(tmp_path):
    with (
        serve(tmp_path, VALLEY, env=PUBLIC) as server,
        httpx.Client(base_url=server.url, timeout=TIMEOUT, trust_env=False, verify=False) as proxy,
    ):
        assert "https://ctc.example/sign-in/" in server.token("admin").stderr
        assert proxy.get("/").status_code == 400
        proxy.headers["Host"] = "ctc.example"
        assert proxy.get("/").headers["Location"] == "https://ctc.example/"
        proxy.headers["X-Forwarded-Proto"] = "https"
        first = proxy.get("/api/v1/session")
        assert "max-age=31536000" in first.headers["Strict-Transport-Security"]
        token = first.cookies["csrftoken"]
        proxy.headers.update(
            {"Cookie": f"csrftoken={token}", "X-CSRFToken": token, "Origin": "https://ctc.example"}
        )

        def sign_in(password, address):
            body = {"username": "admin", "password": password}
            return proxy.post("/api/v1/session", json=body, headers={"X-Forwarded-For": address})

        guesses = [sign_in("a guess", f"192.0.2.{claimed}, 192.0.2.99").status_code for claimed in range(5)]
        assert guesses == [401] * 4 + [429]
        # Locked out or not, one address gets only so many passwords looked at.
        assert any("from your address" in sign_in("a guess", "192.0.2.99").text for _ in range(100))
        signed_in = sign_in((server.data / "admin-password").read_text().strip(), "192.0.2.7")
        assert signed_in.status_code == 200
        assert ["Secure" in cookie for cookie in signed_in.headers.get_list("Set-Cookie")] == [True, True]
