"""The system page and the header's mark, with a part that is really paused."""

import re

import psutil
from playwright.sync_api import expect

from tests.browser.audit import faults_of
from tests.servers import paused


def test_a_silent_part_is_marked_in_the_header_and_explained_on_the_page(console, corridor_server):
    page, mark = console.page, console.page.get_by_role("link", name="The system is degraded")
    expect(mark).to_have_count(0)
    parts = corridor_server.user("chief", "supervisor").get(f"{corridor_server.url}/api/v1/system")["parts"]
    worker = psutil.Process(next(part["pid"] for part in parts if part["name"] == "timers"))
    with paused(worker):
        mark.press("Enter")
        cause = page.locator(".system-cause", has_text="worker")
        expect(cause).to_contain_text("Timers' workerNo answer · since")
        expect(cause).to_contain_text("Time-outs and forced releases come a second late")
        expect(page.get_by_role("region", name="Workers").get_by_role("img", name="Failed")).to_have_count(1)
        expect(page.locator(".system")).not_to_contain_text("pid")  # she is no supervisor
        line = page.get_by_role("region", name="History").get_by_role("listitem").first
        expect(line).to_contain_text("Timers' workerNo answer · goes on")
        assert faults_of(page) == []
    expect(page.get_by_role("heading", name="Everything is working")).to_be_visible()
    expect(mark).to_have_count(0)
    expect(line).to_contain_text(re.compile(r"Timers' workerNo answer · \d+ s"))

    page.route("**/api/v1/system", lambda route: route.abort())
    expect(page.locator(".health-summary")).to_contain_text("No answer from the server since")
    expect(page.locator('.system > :not(.system-history) [data-health="ok"]')).to_have_count(0)
