import pytest
from playwright.sync_api import expect


@pytest.mark.long
def test_the_reference_needs_nothing_from_elsewhere_and_can_try_a_route(corridor_server, anna, open_console):
    asked = []
    page = open_console(
        anna.link, lambda page: page.on("request", lambda request: asked.append(request.url))
    ).page
    page.goto(f"{corridor_server.url}/api/v1/docs")
    page.locator('.opblock-get [data-path="/api/v1/session"]').click()
    page.get_by_role("button", name="Try it out").click()
    page.get_by_role("button", name="Execute").click()
    expect(page.locator(".live-responses-table")).to_contain_text('"anna"')
    assert [url for url in asked if not url.startswith((corridor_server.url, "data:", "blob:"))] == []


def test_the_page_tells_a_supervisor_why_an_address_is_refused(corridor_server, open_console):
    console = open_console(corridor_server.hire("partners-chief", "supervisor").link)
    page = console.page
    console.open_from_menu("Partners")
    expect(page.get_by_text("No webhook is registered.")).to_be_visible()
    page.get_by_label("The receiver's address").fill(f"{corridor_server.url}/hook")
    page.get_by_role("button", name="Register", exact=True).click()
    expect(page.get_by_role("region", name="Webhooks").get_by_role("alert")).to_contain_text(
        "private address"
    )
