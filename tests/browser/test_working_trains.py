"""A dispatcher's main jobs, from the first click to the last axle."""

import pytest
from playwright.sync_api import expect


@pytest.mark.rule("R1", "R7", "R11", "R13", "O5", "O6")
def test_a_route_set_by_two_clicks_clears_in_a_second_browser_and_the_train_releases_it(
    corridor_server, anna, open_console
):
    password = anna.password
    console = open_console(corridor_server.url)
    page = console.page
    page.get_by_label("User name").fill("anna")
    page.get_by_label("Password").fill("a guess")
    console.press("Sign in")
    expect(page.get_by_role("alert")).to_contain_text("wrong")
    page.get_by_label("Password").fill(password)
    console.press("Sign in")
    watcher = open_console(corridor_server.user("vera", "viewer").link + "#/corridor/station/S1")

    console.show_station("Station 1")
    console.press("Take station")
    expect(watcher.page.get_by_text("Worked by anna")).to_be_visible()
    expect(watcher.page.get_by_role("button", name="Take station")).to_have_count(0)

    console.click("S1.Au")
    expect(console.element("S1.So2")).to_have_attribute("data-mark", "candidate")
    expect(console.element("S1.Mo2")).not_to_have_attribute("data-mark", "candidate")
    console.point_at("S1.So2")
    expect(console.element("S1.2")).to_have_attribute("data-mark", "preview")
    console.click("S1.So2")
    expect(watcher.element("S1.2")).to_have_attribute("data-use", "forming")

    console.press("Run the clock")
    expect(watcher.element("S1.Au")).to_have_attribute("data-aspect", "slow-caution")
    expect(watcher.element("S1.W1")).to_have_attribute("data-position", "reverse")

    anna.instruct("place 2103 WEST.B1 S1.Au")
    expect(watcher.element("S1.2")).to_have_attribute("data-occupancy", "occupied")
    expect(watcher.element("S1.Au")).to_have_attribute("data-route", "idle")
    expect(watcher.element("S1.Au")).to_have_attribute("data-aspect", "stop")
    expect(watcher.element("S1.W1")).not_to_have_attribute("data-use", "train")
    expect(watcher.page.locator('[data-train="2103"]')).to_be_visible()


@pytest.mark.rule("D1", "D2", "S5", "S6", "O1", "O2")
def test_a_train_is_called_on_past_a_failed_section(anna, console):
    page = console.page
    anna.command("take S3")
    anna.instruct("place 712 S2-S3.B3 S3.Au")
    console.show_station("Station 3")
    console.press("Instructor")
    console.click("S3.1")
    console.press("Fail detection", console.dialog)

    alarm = console.alarms.get_by_role("listitem").filter(has_text="S3.1")
    expect(alarm).to_contain_text("call-on")
    expect(console.element("S3.1")).to_have_attribute("data-occupancy", "unknown")
    console.press("Show S3.1", alarm)
    expect(console.dialog).to_contain_text("unknown")
    console.press("Cancel", console.dialog)

    console.click("S3.Au")
    console.click("S3.So1")
    expect(console.refusal).to_contain_text("S3.1")
    expect(console.element("S3.1")).to_have_attribute("data-mark", "obstacle")

    console.click("S3.Au", "right")
    console.choose("Call-on")
    expect(console.confirmation.get_by_role("listitem")).to_contain_text(["S3.1"])
    expect(console.confirmation.get_by_role("button", name="Confirm")).to_be_disabled()
    expect(console.element("S3.W1")).to_have_attribute("data-mark", "affected")
    assert anna.element("S3.Au")["aspect"] == "stop"
    console.give_reason("Track 1 seen to be empty")
    expect(console.element("S3.Au")).to_have_attribute("data-aspect", "callon")
    expect(page.locator('[data-counter="callon"] dd')).to_have_text("0001")

    console.press("Run the clock")
    expect(console.element("S3.Au")).to_have_attribute("data-aspect", "stop")
    expect(console.element("S2-S3.B3")).to_have_attribute("data-occupancy", "clear")
    for passed in ("S3.A", "S3.W1"):
        expect(console.element(passed)).to_have_attribute("data-occupancy", "clear")
    assert anna.element("S3.1")["train"] == "712"
    console.click("S3.W1")
    expect(console.dialog.get_by_role("radio", name="Release the route from S3.Au")).to_be_visible()
    page.keyboard.press("Escape")

    console.press("Acknowledge", alarm)
    expect(alarm).to_have_attribute("data-acknowledged", "true")
    console.press("Events")
    expect(page.get_by_role("region", name="Events")).to_contain_text("Reason: Track 1 seen to be empty")
    anna.instruct("repair S3.1")
    console.type("reset S3.1")
    expect(console.confirmation).to_contain_text("712")
