"""The main job on a real link: `ctc serve` and `ctc emulate`, with Mosquitto between them.

tests/field/test_main_job.py takes the same trains over Modbus too.
"""

import re

import pytest
from playwright.sync_api import expect

from tests.browser.audit import faults_of
from tests.field.model import check_the_crossing, model_railway
from tests.servers import eventually


@pytest.mark.long
@pytest.mark.rule("O8")
def test_two_awaited_trains_are_described_and_cross_and_their_times_are_in_the_graph(tmp_path, open_console):
    with model_railway(tmp_path, "mqtt", "--standby") as model:
        console = open_console(model.desk.link)
        page = console.page
        console.wait_until_live()
        for command in ("take ALF", "take BET", "ars ALF on"):
            model.desk.command(command)
        traffic = open_console(model.server.user("vera", "viewer").link + "#/model/traffic").page
        eventually(lambda: model.desk.clock()["now"] > model.start, patience=300)
        for number in ("101", "102"):
            expect(page.locator(".train-item").filter(has_text=number)).to_contain_text("awaited")
            expect(traffic.locator(f'[data-run="{number}"]')).to_have_attribute("data-awaited", "true")

        model.emulate()
        for number, section in (("101", "ALF.1"), ("102", "EAST.B1")):
            row = page.locator(".train-item").filter(has_text=number)
            expect(row).to_contain_text(f"Unknown vehicle in {section}")
            assert faults_of(page) == []
            assert not any(call["actual_departure"] for call in model.train(number)["calls"])
            if number == "101":
                expect(console.element("ALF.So1")).to_have_attribute("data-aspect", "stop")
            console.press(f"Describe as {number}", row)
            expect(page.locator(f'[data-train="{number}"]')).to_be_visible()
            expect(row).not_to_contain_text("awaited")

        # Both are on their way to BET, whose signals are at stop.
        eventually(lambda: model.desk.element("ALF-BET.B1")["train"] == "101")
        eventually(lambda: model.desk.element("ALF.B")["occupancy"] == "clear")
        model.take_over()
        model.desk.command("ars BET on")
        eventually(lambda: "Train 102 has arrived at ALF." in model.said, patience=180)
        at_beta = [
            next(call for call in model.train(number)["calls"] if call["station"] == "BET")
            for number in ("101", "102")
        ]
        assert [call["track"] for call in at_beta] == ["BET.1", "BET.2"]
        check_the_crossing(model)
        for number in ("101", "102"):
            line = traffic.locator(f'[data-run="{number}"]')
            expect(line).to_have_attribute("data-awaited", "false")
            expect(line.locator(".actual")).to_be_attached()
            line.locator(".hit-area").press("Enter")
            beta = traffic.get_by_role("region", name=f"Train {number}").get_by_role("row", name="Beta")
            expect(beta.get_by_title("Actual")).to_have_text([re.compile(r"^\d\d:\d\d$")] * 2)
        assert "ACCIDENT" not in model.said
