"""Refusals, the queue, shunting, the keyboard, a lost server and users' text."""

import json

import pytest
from playwright.sync_api import expect


@pytest.mark.rule("L3", "L4", "O6")
def test_a_refusal_offers_its_remedy(anna, console):
    console.show_station("Station 5")
    console.click("S5.Mo1")
    console.click("S4-S5")
    expect(console.refusal).to_contain_text("You have not taken S5.")
    console.press("Take Station 5 and try again")
    expect(console.element("S4-S5")).to_have_attribute("data-mark", "obstacle")
    console.press("Turn line S4-S5 and try again")
    console.press("Take Station 4 and try again")
    expect(console.element("S4-S5")).to_have_attribute("data-direction", "S5")
    expect(console.element("S5.Mo1")).to_have_attribute("data-route", "locked")


@pytest.mark.rule("R18", "L3")
def test_two_clicks_set_a_chain_by_a_chosen_track_and_turn_the_line(anna, console):
    anna.command("take S6")
    anna.command("take S7")
    console.show_station("Station 7")
    console.click("S7.Fu")
    console.click("S7.2")
    console.click("S6-S7")
    expect(console.page.locator(".accepted")).to_contain_text("route S7.Fu S6-S7 via S7.2 turn")
    assert [anna.element(signal)["end"] for signal in ("S7.Fu", "S7.Mo2")] == ["S7.Mo2", "S6-S7"]


@pytest.mark.rule("R19")
def test_the_queue_is_shown_and_edited(anna, console):
    anna.command("take S8")
    anna.instruct("occupy S8.W1")
    console.show_station("Station 8")
    console.click("S8.Au")
    console.click("S8.So1")
    console.press("Queue it")
    console.click("S8.Au")
    console.page.get_by_role("switch", name="Queue").click()
    console.click("S8.So2")

    console.press("Queue 2")
    rows = console.page.get_by_role("region", name="Queue").get_by_role("listitem")
    expect(rows).to_contain_text(["S8.So1", "S8.So2"])
    expect(rows.first).to_contain_text("S8.W1")
    console.press("Put first")
    expect(rows).to_contain_text(["S8.So2", "S8.So1"])
    console.press("Remove", rows.last)
    expect(rows).to_have_count(1)

    anna.instruct("vacate S8.W1")
    expect(rows).to_have_count(0)
    expect(console.element("S8.2")).to_have_attribute("data-use", "forming")


@pytest.mark.rule("R17")
def test_a_train_that_the_instructor_places_is_shunted(anna, console):
    page = console.page
    anna.command("take S13")
    console.show_station("Station 13")
    console.press("Instructor")
    page.get_by_label("Instruction").select_option("place")
    for field, value in {
        "number": "M1",
        "section": "S13.1",
        "signal or section": "S13.So1",
        "length (m)": "40",
    }.items():
        page.get_by_label(field, exact=True).fill(value)
    console.press("Carry out")
    expect(page.locator('[data-train="M1"]')).to_be_visible()

    console.click("S13.So1")
    console.press("Shunt")
    console.click("S13.B")
    expect(console.element("S13.So1")).to_have_attribute("data-aspect", "shunt")
    console.type("clock run")
    expect(console.element("S13.B")).to_have_attribute("data-occupancy", "occupied")


@pytest.mark.rule("R10", "O1")
def test_everything_works_from_the_keyboard(anna, console):
    keyboard = console.page.keyboard
    keyboard.type("view station 9\n")
    expect(console.page.get_by_role("img", name="Track diagram of Station 9")).to_be_visible()
    for beginning in ("rou", "s9.a", "so1"):
        keyboard.type(beginning)
        keyboard.press("Tab")
    expect(console.line).to_have_value("route S9.Au S9.So1 ")
    keyboard.press("Enter")
    expect(console.refusal).to_be_visible()
    keyboard.press("F4")
    expect(console.element("S9.Au")).to_have_attribute("data-aspect", "caution")

    keyboard.type("release s9.au\n")
    expect(console.confirmation.get_by_label("Reason")).to_be_focused()
    keyboard.press("Escape")
    expect(console.confirmation).to_have_count(0)
    keyboard.press("ArrowUp")
    expect(console.line).to_have_value("release s9.au")
    keyboard.press("Enter")
    expect(console.confirmation.get_by_label("Reason")).to_be_focused()
    keyboard.type("Wrong track\n")
    expect(console.element("S9.Au")).to_have_attribute("data-route", "releasing")
    assert anna.element("S9")["counters"]["release"] == 1

    keyboard.press("?")
    expect(console.page.get_by_role("dialog", name="Help")).to_contain_text("callon SIGNAL")


@pytest.mark.rule("O1")
def test_a_confirmation_lapses(anna, open_console):
    anna.command("take S2")
    console = open_console(anna.link, lambda page: page.clock.install())
    console.wait_until_live()
    console.type("callon S2.Fu")
    expect(console.confirmation.get_by_role("timer")).to_be_visible()
    console.page.clock.fast_forward(31_000)
    expect(console.refusal).to_contain_text("not confirmed in time")
    assert anna.element("S2")["counters"]["callon"] == 0


class Wire:
    """Stands between a page and the server's WebSocket, and loses messages of the chosen types."""

    def __init__(self):
        self.losing = set()
        self.lost = []

    def tap(self, page):
        page.route_web_socket("**/ws/**", self._connect)

    def _connect(self, socket):
        def pass_on(message):
            if json.loads(message)["type"] in self.losing:
                self.lost.append(message)
            else:
                socket.send(message)

        socket.connect_to_server().on_message(pass_on)


def test_without_a_heartbeat_the_picture_greys_takes_no_commands_and_recovers(anna, open_console):
    wire = Wire()
    console = open_console(anna.link, wire.tap)
    expect(console.liveness).to_have_text("Live")

    wire.losing = {"heartbeat", "snapshot"}
    expect(console.page.get_by_role("alert")).to_contain_text("Not live since")
    expect(console.page.locator(".live-diagram")).to_have_css("filter", "grayscale(1)")
    console.type("take S10")
    expect(console.refusal).to_contain_text("not live")
    assert anna.element("S10")["holder"] is None

    wire.losing = set()
    expect(console.liveness).to_have_text("Live")


def test_a_missed_change_is_made_good(anna, open_console):
    wire = Wire()
    console = open_console(anna.link + "#/corridor/station/S11", wire.tap)
    console.wait_until_live()
    console.press("Events")

    wire.losing = {"delta"}
    anna.command("take S11")
    expect(console.page.get_by_role("region", name="Events")).to_contain_text("take S11")
    expect(console.page.get_by_text("Worked by nobody")).to_be_visible()

    wire.losing = set()
    anna.instruct("occupy S11.1")
    expect(console.page.get_by_text("Worked by you")).to_be_visible()
    expect(console.element("S11.1")).to_have_attribute("data-occupancy", "occupied")


@pytest.mark.rule("P7")
def test_markup_in_a_name_or_a_note_stays_text(anna, console):
    name, note = "<img src=x onerror=alert(1)>", "<i>Gang</i> {at} work"
    anna.command("take S12")
    console.show_station(name)
    console.click("S12.2")
    console.dialog.get_by_role("radio", name="Block").check()
    console.dialog.get_by_label("Note").fill(note)
    console.press("Confirm", console.dialog)
    expect(console.page.locator(".diagram")).to_contain_text("<i>Gang")

    console.type("route S12.Au S12.So2")
    expect(console.refusal).to_contain_text(note)
    console.press("Events")
    expect(console.page.get_by_role("region", name="Events")).to_contain_text(note)
    expect(console.page.locator(".diagram")).to_contain_text(name)
    expect(console.page.locator('i, img[src="x"]')).to_have_count(0)
