"""The policy alone, on strings: nothing here is looked up or connected to."""

from ipaddress import ip_network

import pytest

from ctc.integrations.addresses import SETTING, Target, allowed_ranges, check_address, target_of
from stations.errors import BadInput

EVERYTHING = [ip_network("0.0.0.0/0"), ip_network("::/0")]


def test_a_public_address_or_a_name_passes():
    assert target_of("https://Partner.example/in?a=1#b", []) == Target(
        True, "partner.example", 443, "Partner.example", "/in?a=1"
    )
    assert target_of("http://93.184.216.34:8080", [])[1:3] == ("93.184.216.34", 8080)


@pytest.mark.parametrize(
    "host",
    ["127.0.0.1", "localhost", "a.localhost.", "10.1.2.3", "192.168.0.9", "100.64.0.1",
     "[::1]", "[fd00::1]", "[fec0::1]", "[::ffff:10.1.2.3]", "[64:ff9b::a01:203]", "[2002:a01:203::]"],
)  # fmt: skip
def test_a_private_address_passes_only_in_an_opened_range(host):
    with pytest.raises(BadInput, match=SETTING):
        target_of(f"http://{host}/", [ip_network("172.16.0.0/12")])
    assert target_of(f"http://{host}/", EVERYTHING).port == 80


@pytest.mark.parametrize(
    "address",
    ["169.254.1.1", "::ffff:169.254.1.1", "fe80::1", "0.0.0.0", "::", "224.0.0.1", "255.255.255.255"],
)
def test_a_link_local_or_special_address_never_passes(address):
    with pytest.raises(BadInput, match="never allowed"):
        check_address(address, EVERYTHING)


@pytest.mark.parametrize(
    "url",
    ["", "partner.example", "ftp://partner.example/", "file:///a", "http://", "http://a:b@partner.example/", "http://[::1",
     "http://partner.example:99999/", "http://partner.example/a b", "http://partner.example/\r\nA: b", "http://ž.example/",
     "http://2130706433/", "http://0x7f.1/", "http://0177.0.0.1/", "http://partner.example\\.other.example/"],
)  # fmt: skip
def test_a_malformed_address_is_refused(url):
    with pytest.raises(BadInput, match=r"^url: "):
        target_of(url, EVERYTHING)


def test_the_setting_lists_ranges(monkeypatch):
    monkeypatch.setenv(SETTING, "10.1.0.0/16, ::1")
    assert allowed_ranges() == [ip_network("10.1.0.0/16"), ip_network("::1")]
    monkeypatch.setenv(SETTING, "yes")
    with pytest.raises(BadInput, match=SETTING):
        allowed_ranges()
