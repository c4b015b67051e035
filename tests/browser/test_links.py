"""Links that are passed on. The graph's and the crossing design's are tested with those pages."""

import re

import pytest
from playwright.sync_api import expect

from tests.servers import eventually


@pytest.fixture(scope="module")
def lina(corridor_server):
    return corridor_server.hire("lina", "supervisor", password="a long password")


def test_a_copied_link_leads_through_signing_in_and_back_and_forward_work(lina, open_console):
    console = open_console(lina.link)
    page = console.page
    page.context.grant_permissions(["clipboard-read", "clipboard-write"])
    console.wait_until_live()
    console.show_station("Station 3")
    console.type("find S3.W1")
    console.press("Copy link")
    link = eventually(lambda: page.evaluate("navigator.clipboard.readText()"))
    assert link == f"{lina.server.url}/#/corridor/station/S3?element=S3.W1"

    other = open_console(link)
    page = other.page
    page.get_by_label("User name").fill("lina")
    page.get_by_label("Password").fill("a long password")
    other.press("Sign in")
    expect(other.dialog).to_have_accessible_name(re.compile("S3.W1"))
    expect(page).to_have_title(re.compile("Station 3 · "))

    page.get_by_role("link", name="Traffic").click()
    other.press("Tracks")
    page.get_by_role("link", name="Desks").click()
    other.press("Shift notes")
    page.reload()
    expect(page.get_by_role("region", name="Shift notes")).to_be_visible()
    for pressed in ("Stations and messages", "Tracks", "Graph"):
        page.go_back()
        expect(page.get_by_role("button", name=pressed, pressed=True)).to_be_visible()
    page.go_back()
    expect(other.dialog).to_have_accessible_name(re.compile("S3.W1"))
    page.go_forward()
    expect(page.get_by_role("button", name="Graph", pressed=True)).to_be_visible()
    expect(other.dialog).to_have_count(0)


def test_a_link_to_what_there_is_not_says_so(lina, open_console):
    page = open_console(lina.link).page
    for link, says in {
        "corridor/nowhere": "no page called nowhere",
        "corridor/station/%E0%": "no station called %E0%",
        "corridor/station/S3?element=constructor": "no element called constructor",
        "corridor?train=0": "This train is not in the timetable",
        "corridor/traffic?corridor=X": "no corridor called X",
        "corridor/traffic?train=0": "No train 0 is known",
        "corridor/review?view=reports&report=X": "no report called X",
        "corridor/review?view=incidents&number=9999": "no incident",
        "corridor/review?view=replay&station=X": "no station called X",
        "corridor/review?view=replay&seq=999999": "no such entry",
        "corridor/desks?part=X": "no page called X",
        "corridor/editor?version=99": "no version 99",
        "elsewhere": "no network called elsewhere",
    }.items():
        page.goto(f"{lina.server.url}/#/{link}")
        expect(page.get_by_role("main")).to_contain_text(says)
