import pytest
from playwright.sync_api import expect

from tests.browser.console import Console, chromium
from tests.networks import corridor_text
from tests.servers import TIMEOUT, serve

# Nothing waits for this long unless it is broken, or the machine is very busy.
TIMEOUT_MS = TIMEOUT * 1000 / 2
expect.set_options(timeout=TIMEOUT_MS)


@pytest.fixture(scope="module")
def browser():
    """Playwright keeps an event loop running, in which Django's and asyncio's tests could not."""
    with chromium() as browser:
        yield browser


@pytest.fixture
def open_console(browser):
    """Opens a link in a browser of its own. A script error or a policy breach fails the test."""
    opened = []

    def open_link(link, prepare=lambda page: None):
        console = Console(browser.new_page(viewport={"width": 1366, "height": 768}))
        opened.append(console)
        console.page.set_default_timeout(TIMEOUT_MS)
        prepare(console.page)
        console.page.goto(link)
        return console

    yield open_link
    for console in opened:
        console.page.context.close()
    assert [error for console in opened for error in console.errors] == []


@pytest.fixture(scope="session")
def corridor_server(tmp_path_factory):
    """Starting a server is slow, so tests share this one, and each works at stations of its own."""
    folder = tmp_path_factory.mktemp("corridor")
    text = corridor_text(23).replace("name: Station 12", 'name: "<img src=x onerror=alert(1)>"')
    (folder / "corridor.yaml").write_text(text)
    with serve(folder, folder / "corridor.yaml") as server:
        yield server


@pytest.fixture
def anna(corridor_server):
    """A dispatcher. Each test starts with the clock paused."""
    anna = corridor_server.user("anna")
    anna.clock(speed=60, paused=True)
    return anna


@pytest.fixture
def console(anna, open_console):
    """Anna's."""
    console = open_console(anna.link)
    console.wait_until_live()
    return console
