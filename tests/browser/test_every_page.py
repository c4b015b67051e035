"""What holds for every page of the console, on the demo's morning with alarms standing."""

import re

import pytest
from playwright.sync_api import expect

from tests.browser.audit import faults_of
from tests.browser.tour import PAGES, stir, tour
from tests.servers import demo, eventually

# What a console needs before it shows any page.
FRAME = re.compile(r"/(session|layout|events|messages)(\?|$)")


@pytest.fixture(scope="module")
def chief(tmp_path_factory):
    with demo(tmp_path_factory.mktemp("pages")) as server:
        chief = server.user("chief", "supervisor")
        stir(chief)
        yield chief


def home_of(user):
    return f"{user.server.url}/#/{user.network}"


def test_every_view_passes_axe_and_its_text_fits(chief, open_console):
    """In the longest words, on the smallest screen."""
    vuk = chief.server.hire("vuk", "supervisor")
    vuk.http.put(f"{vuk.server.url}/api/v1/session/language", json={"language": "sr-Cyrl"}).raise_for_status()
    vuk.command("take VAL")
    found = {name: faults_of(page) for name, page in tour(open_console(vuk.link), home_of(vuk))}
    assert {"traffic", "system", "signing in"} <= found.keys()
    assert {name: faults for name, faults in found.items() if faults} == {}


def test_the_audit_finds_what_is_wrong(browser):
    with browser.new_page() as page:
        page.set_content('<input><p style="width: 9px; overflow: hidden">Lajkovac</p>')
        faults = "\n".join(faults_of(page))
    assert "label: input" in faults
    assert "does not fit in p.: Lajkovac" in faults


def test_every_page_says_that_it_is_loading_and_that_it_has_failed(chief, open_console):
    console = open_console(chief.link)
    console.wait_until_live()
    page, held, failing = console.page, [], []
    page.route(
        lambda url: "/api/v1/" in url and not FRAME.search(url),
        lambda route: route.abort() if failing else held.append(route),
    )
    # The alarms come by the socket, whose loss the liveness mark tells.
    for name in (each for each in PAGES if each != "alarms"):
        failing.clear()
        with page.expect_request(lambda request: "/api/v1/" in request.url):
            page.goto(f"{home_of(chief)}/{name}")
        expect(page.locator(".page").get_by_text("Loading").first).to_be_visible()
        failing.append(name)
        while held:
            held.pop().abort()
        expect(page.locator(".page")).to_contain_text("The server does not answer.")
        page.goto(home_of(chief))
        console.wait_until_live()


def test_a_siding_is_an_end_for_a_main_signal(chief, open_console):
    chief.command("take LAJ")
    console = open_console(f"{chief.link}#/{chief.network}/station/LAJ")
    console.wait_until_live()
    console.click("LAJ.So3")
    console.point_at("LAJ.S2")
    expect(console.page.get_by_role("region", name="Route")).to_contain_text("Shunt route from LAJ.So3")
    console.click("LAJ.S2")
    eventually(lambda: "shunt LAJ.So3 LAJ.S2" in (event["command"] for event in chief.events()))


def test_the_keyboard_skips_to_the_page_and_dialogs_keep_the_focus_and_hand_it_back(chief, open_console):
    console = open_console(chief.link)
    console.wait_until_live()
    page, keyboard = console.page, console.page.keyboard
    keyboard.press("Tab")
    expect(page.get_by_role("link", name="Skip to the page")).to_be_in_viewport()
    keyboard.press("Enter")
    keyboard.press("Tab")
    expect(page.get_by_role("button", name="Overview")).to_be_focused()

    for view, label in (("", "Show LAJ.Au"), ("", "Help"), ("", "Language"), ("editor", "Versions")):
        page.goto(f"{home_of(chief)}/{view}")
        opener = page.get_by_role("button", name=label, exact=True)
        opener.press("Enter")
        expect(console.dialog).to_be_visible()
        for key in ["Shift+Tab"] * 2 + ["Tab"] * 7:
            keyboard.press(key)
            assert console.dialog.evaluate("dialog => dialog.contains(document.activeElement)"), (label, key)
        keyboard.press("Escape")
        expect(console.dialog).to_have_count(0)
        expect(opener).to_be_focused()
