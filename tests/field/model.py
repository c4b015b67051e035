"""The model railway of fixtures/model on a real link, with `ctc serve` at one end.

with model_railway(tmp_path, "mqtt") as model:
    model.emulate()
    model.describe("101")
"""

import subprocess
import sys
import time
from contextlib import ExitStack, closing, contextmanager
from datetime import UTC, datetime

import pytest
from google.transit.gtfs_realtime_pb2 import FeedMessage

from ctc.common.shipped import FIXTURES
from tests.engine.pair import engines
from tests.field.devices import Mosquitto
from tests.servers import TIMEOUT, Server, environment, eventually, free_port

MODEL = FIXTURES / "model"
NETWORK = MODEL / "network.yaml"
EVENTS = ("arrival", "departure")

# 101 starts in ALF, and 102 comes in from the east. They cross in BET. Times count seconds from the start.
CALLS = [
    ("101", "Alfa", None, 0, "1"),
    ("101", "Beta", 10, 20, "1"),
    ("101", "Easttown", 30, None, ""),
    ("102", "Easttown", None, 0, ""),
    ("102", "Beta", 10, 20, "2"),
    ("102", "Alfa", 30, None, "2"),
]


@contextmanager
def model_railway(folder, link, *flags):
    """`link` is mqtt or modbus, and `flags` go to the server.

    The trains are due just after it has started. One that starts too late gets another try, with more time.
    """
    for lead in (20, 60, 240):
        (own := folder / str(lead)).mkdir()
        with ExitStack() as stack:
            model = ModelRailway(stack, own, link, flags, lead)
            if time.time() < model.start:
                yield model
                return
    raise AssertionError("the server never started before its trains were due")


class ModelRailway:
    def __init__(self, stack, folder, link, flags, lead):
        self._stack, self._log = stack, folder / "emulator.log"
        self._duties = folder / "duties.csv"
        self.port = stack.enter_context(closing(Mosquitto(folder))).port if link == "mqtt" else free_port()
        self.mapping, self.timetable = folder / "wires.yaml", folder / "trains.csv"
        text = (MODEL / f"{link}.yaml").read_text()
        for port in ("port: 1883", "port: 5020"):
            text = text.replace(port, f"port: {self.port}")
        self.mapping.write_text(text + "    timeout: 30\n")  # so that a busy machine does not lose the link
        self.start = int(time.time()) + lead
        self.timetable.write_text(timetable(self.start))
        words = ["serve", NETWORK, "--field", self.mapping, "--timetable", self.timetable, *flags]
        self.server = stack.enter_context(Server(folder, words))
        self.desk = self.server.user("anna")

    def emulate(self):
        """Starts `ctc emulate`, likewise before its own trains are due, and waits until the link is up."""
        words = ["emulate", NETWORK, "--field", self.mapping, "--speed", 10, "--timetable", self._duties]
        for lead in (5, 20, 80):
            due = int(time.time()) + lead
            self._duties.write_text(timetable(due))
            with self._log.open("w") as log:
                command = [sys.executable, "-m", "ctc", *map(str, words)]
                process = subprocess.Popen(command, stdout=log, stderr=log, env=environment())
            self._stack.callback(process.wait, TIMEOUT)
            self._stack.callback(process.terminate)
            eventually(lambda process=process: process.poll() is not None or "The first train" in self.said)
            assert process.poll() is None, self.said
            if time.time() < due:
                break
            process.terminate()
            process.wait(TIMEOUT)
        eventually(self.is_up)

    def take_over(self):
        active, standby = engines(self.server)
        active.kill()
        assert eventually(lambda: (found := engines(self.server))[0] != active and found)[0] == standby
        eventually(self.is_up)

    @property
    def said(self):
        """What the emulator has printed."""
        return self._log.read_text()

    def is_up(self):
        return self.desk.element("BET.A")["occupancy"] != "unknown"

    def set_routes_automatically(self):
        for command in ("take ALF", "take BET", "ars ALF on", "ars BET on"):
            self.desk.command(command)

    def train(self, number):
        return next(each for each in self.desk.get("trains")["trains"] if each["number"] == number)

    def describe(self, number):
        """Gives the number to the vehicle that it is proposed for."""
        section = eventually(lambda: self.train(number).get("proposed_at"))
        self.desk.command(f"describe {section} {number}")


def timetable(start):
    """Its times run on past 24:00 if need be."""
    moment = datetime.fromtimestamp(start, UTC)
    first = moment.hour * 3600 + moment.minute * 60 + moment.second

    def clock(after):
        return "" if after is None else f"{(at := first + after) // 3600:02}:{at // 60 % 60:02}:{at % 60:02}"

    rows = (
        f"{train},{place},{clock(come)},{clock(go)},{track},60\n" for train, place, come, go, track in CALLS
    )
    return "train,station,arrival,departure,track,length\n" + "".join(rows)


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
