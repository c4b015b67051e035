"""`ctc serve` crosses two real trains under route setting, over each kind of link and through a takeover."""

import time
from contextlib import closing
from itertools import pairwise

import pytest
from google.transit.gtfs_realtime_pb2 import FeedMessage

from tests.engine.pair import engines
from tests.field.model import model_railway
from tests.field.scripted import MODELS
from tests.servers import eventually

pytestmark = [pytest.mark.long, pytest.mark.rule("O8"), pytest.mark.parametrize("link", ["mqtt", "modbus"])]

EVENTS = ("arrival", "departure")


def take_over(model):
    active, standby = engines(model.server)
    active.kill()
    assert eventually(lambda: (found := engines(model.server))[0] != active and found)[0] == standby
    eventually(model.is_up)


def actual_times(model):
    """Those in the graph, by train, station and event."""
    graph = model.desk.get("graph", **{"from": time.time() - 3600, "to": time.time() + 3600})
    return {
        (train["number"], call["station"], event): call[f"actual_{event}"]
        for train in graph["trains"]
        for call in train["calls"]
        for event in EVENTS
        if call[f"actual_{event}"]
    }


def fed_times(model):
    keys = [model.train(each)["key"] for each in ("101", "102")]  # the feed may have tomorrow's runs too
    feed = FeedMessage.FromString(model.desk.http.get("feeds/gtfs-rt").content)
    return {
        (each.trip_update.vehicle.label, stop.stop_id, event): getattr(stop, event).time
        for each in feed.entity
        if each.trip_update.vehicle.id in keys
        for stop in each.trip_update.stop_time_update
        for event in EVENTS
    }


def check_the_crossing(model):
    """Both stood in BET before either left, and the feed gives the same times as the graph."""
    arrivals, departures = ([(each, "BET", event) for each in ("101", "102")] for event in EVENTS)
    wanted = [("101", "ALF", "departure"), *arrivals, *departures, ("102", "ALF", "arrival")]
    times = eventually(lambda: (found := actual_times(model)).keys() >= set(wanted) and found)
    assert times[wanted[0]] < times[arrivals[0]] < times[wanted[-1]]
    assert max(map(times.get, arrivals)) < min(map(times.get, departures))
    fed = fed_times(model)
    assert [fed[each] for each in wanted] == pytest.approx([times[each] for each in wanted], abs=1)
    assert not any(call["estimated"] for each in ("101", "102") for call in model.train(each)["calls"])
    assert "Traceback" not in model.server.output


def test_against_the_emulator(tmp_path, link):
    with model_railway(tmp_path, link, "--standby", lead=30) as model:
        model.emulate()
        for command in ("take ALF", "take BET", "ars ALF on"):
            model.desk.command(command)
        model.describe("101")
        model.describe("102")
        # Both are on their way to BET, whose signals are at stop.
        eventually(lambda: model.desk.element("ALF-BET.B1")["train"] == "101")
        eventually(lambda: model.desk.element("ALF.B")["occupancy"] == "clear")
        take_over(model)
        model.desk.command("ars BET on")
        eventually(lambda: "Train 102 has arrived at ALF." in model.said, patience=180)
        check_the_crossing(model)
        assert not any(word in model.said for word in ("ACCIDENT", "at stop", "warning:")), model.said


def test_against_a_scripted_device(tmp_path, link):
    with (
        model_railway(tmp_path, link, "--standby", lead=30) as model,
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
        eventually(lambda: model.desk.clock()["now"] > model.start + 5)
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
        take_over(model)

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
