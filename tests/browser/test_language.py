"""The console in Serbian, at station S21."""

import re
from pathlib import Path
from typing import NamedTuple

import pytest
from playwright.sync_api import expect


class Words(NamedTuple):
    name: str
    refusal: str
    alarm: str
    advice: str
    report: str
    heading: str


SCRIPTS = {
    "sr-Latn": Words(
        "Srpski, latinica",
        "Niste preuzeli stanicu S21.",
        "Žuta sijalica signala S21.Au je u kvaru.",
        "potreban pismeni nalog",
        "Kvarovi po elementima",
        "Van upotrebe",
    ),
    "sr-Cyrl": Words(
        "Српски, ћирилица",
        "Нисте преузели станицу S21.",
        "Жута сијалица сигнала S21.Au је у квару.",
        "потребан писмени налог",
        "Кварови по елементима",
        "Ван употребе",
    ),
}


@pytest.fixture
def failed_lamp(anna):
    anna.instruct("fail S21.Au yellow")
    yield
    anna.instruct("repair S21.Au")
    for command in ("take S21", "acknowledge S21.Au", "leave S21"):
        anna.command(command)


def test_a_refusal_an_alarm_and_a_report_in_both_scripts(corridor_server, anna, failed_lamp, open_console):
    vuk = corridor_server.hire("vuk")
    console = open_console(vuk.link)
    page = console.page
    for tag, words in SCRIPTS.items():
        console.wait_until_live()
        page.get_by_role("button", name=re.compile("^(Language|Jezik)$")).click()
        expect(console.dialog).to_contain_text(re.compile("model-made|jezički model"))
        console.press(words.name)
        expect(page.locator("html")).to_have_attribute("lang", tag)
        console.wait_until_live()

        page.locator("#command-line").fill("throw S21.W1 reverse")
        page.keyboard.press("Enter")
        expect(console.refusal).to_contain_text(words.refusal)
        expect(console.refusal).to_contain_text("throw S21.W1 reverse")
        expect(page.locator(".alarm", has_text=words.alarm)).to_contain_text(words.advice)
        page.keyboard.press("Escape")

        page.goto(f"{corridor_server.url}/#/corridor/review?view=reports&report=failures&from=2020-01-01")
        report = page.locator(".report")
        expect(report.get_by_role("heading")).to_have_text(words.report)
        expect(report.get_by_role("columnheader", name=words.heading)).to_be_visible()
        expect(report.get_by_role("cell", name=words.alarm)).to_be_visible()
        with page.expect_download() as download:
            page.get_by_role("link", name="CSV").click()
        assert f"{words.heading} (s)" in Path(download.value.path()).read_text("utf-8")
        page.goto(f"{corridor_server.url}/#/corridor")

    # The choice is the user's, in any browser, and programs still read English.
    expect(open_console(vuk.link).page.locator("html")).to_have_attribute("lang", "sr-Cyrl")
    assert vuk.send("throw S21.W1 reverse").json()["obstacles"][0]["message"] == "You have not taken S21."


@pytest.mark.long
def test_the_browsers_language_holds_until_a_user_with_a_choice_signs_in(corridor_server, browser):
    ida = corridor_server.hire("ida", password="a long password")
    choice = f"{corridor_server.url}/api/v1/session/language"
    assert ida.http.put(choice, json={"language": "hr"}).status_code == 422
    assert ida.http.put(choice, json={"language": "en"}).status_code == 204
    with browser.new_context(locale="sr-Latn-RS") as context:
        page = context.new_page()
        page.goto(corridor_server.url)
        page.get_by_label("Korisničko ime").fill("ida")
        page.get_by_label("Lozinka").fill("a long password")
        page.get_by_role("button", name="Prijavi se").click()
        page.get_by_role("button", name="Sign out").click()
        expect(page.get_by_role("button", name="Prijavi se")).to_be_visible()


def test_the_sign_in_page_has_a_language_menu_and_errors_keep_typed_values(corridor_server, open_console):
    corridor_server.hire("mira", "supervisor", password="a long password")
    console = open_console(corridor_server.url)
    page = console.page
    console.press("Language")
    console.press("Српски, ћирилица")
    page.get_by_label("Корисничко име").fill("mira")
    page.get_by_label("Лозинка").fill("a long password")
    console.press("Пријави се")
    console.wait_until_live()

    page.goto(f"{corridor_server.url}/#/corridor/editor")
    file = b"id: x\nstations: [{id: A, signals: {S: {kind: station, from: a, to: b}}}]"
    page.locator("input[type=file]").set_input_files({"name": "a.yaml", "mimeType": "", "buffer": file})
    expect(page.locator(".ed-problems")).to_contain_text(re.compile("једно од: entry, exit.* а не 'station'"))
