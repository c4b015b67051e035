"""The console as its user meets it, for tests and for the manual's pictures."""

import re
import shutil
from contextlib import contextmanager, suppress

from playwright.sync_api import Error, sync_playwright

# The headless shell opens a page in less than half the time.
CHROMIUM_NAMES = ("chromium-headless-shell", "chromium", "chromium-browser", "google-chrome")


@contextmanager
def chromium():
    """The system's Chromium, or else the one that `playwright install chromium` fetched."""
    path = next(filter(None, map(shutil.which, CHROMIUM_NAMES)), None)
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=path, args=["--disable-lcd-text"])
        yield browser
        browser.close()


class Console:
    def __init__(self, page):
        self.page = page
        self.errors = []
        page.on("pageerror", lambda error: self.errors.append(str(error)))
        page.on("console", self._note_policy_breach)
        page.on("response", self._note_unknown_name)
        self.liveness = page.locator(".connection-status")
        self.dialog = page.get_by_role("dialog")
        self.refusal = page.locator(".refusal")
        self.confirmation = page.get_by_role("form", name="Registered command")
        self.alarms = page.get_by_role("region", name="Alarms")
        self.line = page.get_by_role("combobox", name="Command")

    def _note_policy_breach(self, message):
        if "Content Security Policy" in message.text:
            self.errors.append(message.text)

    def _note_unknown_name(self, answer):
        """The console must send no parameter, field or body that the route does not take."""
        with suppress(Error):  # the page may have gone
            if answer.status == 422 and re.search("no such (parameter|field)|takes no body", answer.text()):
                self.errors.append(f"{answer.url}: {answer.text()}")

    def wait_until_live(self):
        self.page.locator('[data-connection="live"] .diagram [data-name]').first.wait_for(state="attached")

    def element(self, name):
        return self.page.locator(f'[data-name="{name}"]')

    def point_at(self, name):
        """Moves the mouse to a place where the element is what a click would hit."""
        self.page.mouse.move(*self.element(name).evaluate(_HITTABLE_SPOT))

    def click(self, name, button="left"):
        self.point_at(name)
        self.page.mouse.down(button=button)
        self.page.mouse.up(button=button)

    def press(self, label, within=None):
        (within or self.page).get_by_role("button", name=label, exact=True).click()

    def open_from_menu(self, page):
        self.page.get_by_role("navigation", name="Pages").get_by_role("button").click()
        self.page.get_by_role("link", name=page, exact=True).click()

    def open_window(self, button):
        with self.page.expect_popup() as popup:
            button.click()
        window = Console(popup.value)
        window.errors = self.errors
        return window

    def show_station(self, name):
        self.page.get_by_role("combobox", name="Station", exact=True).select_option(label=name)
        self.page.get_by_role("img", name=f"Track diagram of {name}").wait_for()

    def choose(self, command):
        """In the open dialog."""
        self.dialog.get_by_role("radio", name=command).check()
        self.press("Confirm", self.dialog)

    def give_reason(self, reason):
        self.confirmation.get_by_label("Reason").fill(reason)
        self.press("Confirm", self.confirmation)

    def type(self, command):
        self.line.fill(command)
        self.line.press("Enter")


# The middle of a point's or a signal's box may be empty ground, or another element.
_HITTABLE_SPOT = """element => {
  const box = element.getBoundingClientRect();
  const shares = [0.5, 0.35, 0.65, 0.2, 0.8, 0.05, 0.95];
  for (const down of shares) for (const across of shares) {
    const spot = [box.left + across * box.width, box.top + down * box.height];
    if (element.contains(document.elementFromPoint(...spot))) return spot;
  }
  throw new Error(`${element.dataset.name} is covered, or out of sight`);
}"""
