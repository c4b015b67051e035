import pytest
from playwright.sync_api import expect

from tests.servers import demo

SUMMER = """Voz;Stanica;Dolazak;Polazak;Kolosek
<i>901;Лазаревац;;22.00;2
<i>901;Lajkovac B;22.04;22.05;
<i>901;Valjevo;22.08;;
902;Paris;;10.00;
902;Lyon;12.00;;
"""


@pytest.mark.long
def test_the_demo_s_user_previews_a_timetable_and_puts_it_in_force(tmp_path, open_console):
    with demo(tmp_path) as server:
        console = open_console(server.link)
        page = console.page
        page.get_by_role("link", name="Timetable").click()
        in_force = page.get_by_role("region", name="In force")
        expect(in_force).to_contain_text("35 trains")

        with page.expect_download() as download:
            page.get_by_role("link", name="Download XLSX").click()
        page.locator(".timetable input[type=file]").set_input_files(download.value.path())
        expect(page.get_by_role("region", name="Trains removed")).to_contain_text("Every train stays.")
        expect(page.get_by_role("region", name="In this file")).to_contain_text("35 trains")
        console.press("Discard")

        def choose(text):
            with page.expect_file_chooser() as chooser:
                console.press("Choose a file…")
            file = {"name": "summer.csv", "mimeType": "text/csv", "buffer": text.encode("utf-16")}
            chooser.value.set_files(file)

        choose(SUMMER.replace("22.08", "22.80"))
        expect(page.locator(".timetable").get_by_role("alert")).to_contain_text("summer.csv:4: train <i>901")

        planner = server.user("petra", "timetable")
        planner.http.post("trains/615/delay", json={"seconds": 60}).raise_for_status()
        choose(SUMMER)
        expect(page.locator(".timetable")).to_contain_text("Amended trains keep their own plans: 615.")
        expect(page.get_by_role("region", name="Places matched")).to_contain_text("Лазаревац → Lazarevac")
        expect(page.get_by_role("region", name="Places not matched")).to_contain_text("mean Lajkovac?")
        expect(page.get_by_role("region", name="Trains left out")).to_contain_text("902")
        expect(page.get_by_role("region", name="Warnings")).to_contain_text("impossible running time")
        expect(page.get_by_role("region", name="Trains added")).to_contain_text("<i>901")
        expect(page.get_by_role("region", name="Trains removed")).to_contain_text("35")
        console.press("Discard")
        expect(in_force).to_contain_text("35 trains")

        choose(SUMMER)
        console.press("Put in force")
        expect(in_force).to_contain_text("1 train")
        console.press("<i>901", within=in_force)
        expect(in_force.get_by_role("listitem").first).to_have_text("Lazarevac22:00track 2")
