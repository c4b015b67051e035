"""A desk with several screens, at station S21."""

import re

import pytest
from playwright.sync_api import expect

from tests.servers import eventually

COUNT_NOTES = """
  window.notes = 0;
  const start = OscillatorNode.prototype.start;
  OscillatorNode.prototype.start = function (time) { window.notes++; start.call(this, time); };
  window.WebSocket = class extends WebSocket { constructor(url) { super(url); window.socket = this; } };
"""


@pytest.fixture
def wanda(corridor_server, anna):
    wanda = corridor_server.hire("wanda")
    yield wanda
    anna.instruct("repair S21.Au")
    for command in ("acknowledge S21.Au", "leave S21"):
        wanda.send(command)


@pytest.mark.rule("O2")
def test_windows_are_one_desk(anna, wanda, open_console):
    console = open_console(wanda.link, lambda page: page.context.add_init_script(COUNT_NOTES))
    page = console.page
    console.wait_until_live()
    console.show_station("Station 21")
    station, alarms = (
        console.open_window(page.get_by_role("button", name=f"Open the {name} own window"))
        for name in ("diagram in its", "alarms in their")
    )
    page.get_by_role("link", name="Traffic").click()
    windows = [console, station, alarms]
    for window, title in zip(windows, ("Traffic", "Station 21", "Alarms"), strict=True):
        expect(window.page).to_have_title(re.compile(f"{title} · "))
        expect(window.liveness).to_have_text("Live")
    expect(station.page.get_by_role("navigation", name="Pages")).to_have_count(0)

    # Each is clicked in, so that the browser lets each of them sound.
    station.press("Take station")
    alarms.liveness.click()
    expect(station.page.get_by_text("Worked by you")).to_be_visible()
    beat = alarms.liveness.get_attribute("data-blink")
    expect(alarms.liveness).not_to_have_attribute("data-blink", beat)
    for window in windows:
        window.page.evaluate("notes = 0")
    anna.instruct("fail S21.Au yellow")
    alarm = alarms.page.locator(".alarm", has_text="S21.Au")
    for window in (console, alarms):
        expect(window.page.locator(".alarm", has_text="S21.Au")).to_be_visible()
    expect(station.element("S21.Au")).to_have_attribute("data-alarm", "new")
    [speaker] = eventually(lambda: [each for each in windows if each.page.evaluate("notes")])

    alarms.press("Show S21.Au", alarm)
    expect(station.dialog).to_contain_text("S21.Au")
    alarms.press("Acknowledge", alarm)
    expect(station.element("S21.Au")).to_have_attribute("data-alarm", "acknowledged")

    # A window that loses the server by itself is heard from the one that sounds.
    speaker.page.evaluate("notes = 0")
    lost = alarms if speaker is station else station
    cut = "document.querySelector('[data-connection=live]') && socket.close()"
    eventually(lambda: speaker.page.evaluate("notes") or lost.page.evaluate(cut))
    expect(lost.liveness).to_have_text("Live")

    # A window may be gone before the others have heard of it.
    station.page.evaluate("() => { BroadcastChannel.prototype.postMessage = () => {}; }")
    station.page.close()
    alarms.press("Show S21.Au", alarm)
    expect(console.dialog).to_contain_text("S21.Au")

    alarms.press("Mute")
    expect(page.get_by_role("button", name="Unmute")).to_be_visible()
    console.press("Language")
    console.press("Srpski, latinica")
    expect(alarms.page).to_have_title(re.compile("Alarmi · "))
    page.get_by_role("button", name="Odjav").click()
    expect(alarms.page.locator("input[type=password]")).to_be_visible()
