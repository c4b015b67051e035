"""`ctc serve` crosses two real trains under route setting, over each kind of link and through a takeover."""

from contextlib import closing
from itertools import pairwise

import pytest

from tests.field.model import actual_times, check_the_crossing, model_railway
from tests.field.scripted import MODELS
from tests.servers import eventually

pytestmark = [pytest.mark.long, pytest.mark.rule("O8")]


def test_against_the_emulator(tmp_path):
    """tests/browser/test_real_link.py does the same over MQTT."""
    with model_railway(tmp_path, "modbus", "--standby") as model:
        eventually(lambda: model.desk.clock()["now"] > model.start - 30, patience=300)
        model.emulate()
        for command in ("take ALF", "take BET", "ars ALF on"):
            model.desk.command(command)
        model.describe("101")
        model.describe("102")
        # Both are on their way to BET, whose signals are at stop.
        eventually(lambda: model.desk.element("ALF-BET.B1")["train"] == "101")
        eventually(lambda: model.desk.element("ALF.B")["occupancy"] == "clear")
        model.take_over()
        model.desk.command("ars BET on")
        eventually(lambda: "Train 102 has arrived at ALF." in model.said, patience=180)
        check_the_crossing(model)
        assert not any(word in model.said for word in ("ACCIDENT", "at stop", "warning:")), model.said


@pytest.mark.parametrize("link", ["mqtt", "modbus"])
def test_against_a_scripted_device(tmp_path, link):
    with (
        model_railway(tmp_path, link, "--standby") as model,
        closing(MODELS[link](model.mapping)) as device,
    ):

        def detect(section, *, occupied):
            device.detect(section, occupied=occupied)
            eventually(lambda: model.desk.element(section)["occupancy"] == ("clear", "occupied")[occupied])

        def run(signal, *sections):
            eventually(lambda: device.is_clear(signal))
            for behind, ahead in pairwise(sections):
                detect(ahead, occupied=True)
                detect(behind, occupied=False)

        eventually(model.is_up)
        model.set_routes_automatically()

        # The track is empty, though both trains' times have come.
        eventually(lambda: model.desk.clock()["now"] > model.start + 1, patience=300)
        assert [model.train(each)["awaited"] for each in ("101", "102")] == [True, True]
        assert not device.has_acted
        assert all(each.get("train") is None for each in model.desk.state()["elements"].values())
        assert actual_times(model) == {}
        assert [each["summary"] for each in model.desk.events() if each["kind"] == "train"] == []

        for section, number in (("ALF.1", "101"), ("EAST.B1", "102")):
            detect(section, occupied=True)
            model.describe(number)
        run("ALF.So1", "ALF.1", "ALF.W2", "ALF.B", "ALF-BET.B1")
        eventually(lambda: device.is_clear("BET.Au") or device.is_clear("BET.Fu"))
        model.take_over()

        entries = {
            "BET.Au": ("ALF-BET.B1", "BET.A", "BET.W1", "BET.1"),
            "BET.Fu": ("EAST.B1", "BET.B", "BET.W2", "BET.2"),
        }
        while entries:
            signal = eventually(lambda: next(filter(device.is_clear, entries), None))
            assert device.is_thrown(entries[signal][2]) == (signal == "BET.Fu")
            run(signal, *entries.pop(signal))
        run("BET.So1", "BET.1", "BET.W2", "BET.B", "EAST.B1")
        run("BET.Mo2", "BET.2", "BET.W1", "BET.A", "ALF-BET.B1")
        run("ALF.Fu", "ALF-BET.B1", "ALF.B", "ALF.W2", "ALF.2")
        check_the_crossing(model)
        assert [each for each in model.desk.events() if each["kind"] == "train"] != []
