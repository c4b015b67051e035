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

from ctc.common.shipped import FIXTURES
from tests.field.devices import Mosquitto
from tests.servers import TIMEOUT, Server, environment, eventually, free_port

MODEL = FIXTURES / "model"
NETWORK = MODEL / "network.yaml"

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
def model_railway(folder, link, *flags, lead=15):
    """`link` is mqtt or modbus, and `flags` go to the server. The trains are due `lead` seconds from now."""
    with ExitStack() as stack:
        yield ModelRailway(stack, folder, link, flags, lead)


class ModelRailway:
    def __init__(self, stack, folder, link, flags, lead):
        self._stack, self._log = stack, folder / "emulator.log"
        self.port = stack.enter_context(closing(Mosquitto(folder))).port if link == "mqtt" else free_port()
        self.mapping, self.timetable = folder / "wires.yaml", folder / "trains.csv"
        text = (MODEL / f"{link}.yaml").read_text()
        for port in ("port: 1883", "port: 5020"):
            text = text.replace(port, f"port: {self.port}")
        self.mapping.write_text(text + "    timeout: 30\n")  # so that a busy machine does not lose the link
        self.start = time.time() + lead
        self.timetable.write_text(timetable(self.start))
        words = ["serve", NETWORK, "--field", self.mapping, "--timetable", self.timetable, *flags]
        self.server = stack.enter_context(Server(folder, words))
        self.desk = self.server.user("anna")

    def emulate(self, *, trains=True, speed=10):
        """Starts `ctc emulate`, and waits until the link is up."""
        words = ["emulate", NETWORK, "--field", self.mapping, "--speed", speed]
        words += ["--timetable", self.timetable] * trains
        with self._log.open("w") as log:
            command = [sys.executable, "-m", "ctc", *map(str, words)]
            process = subprocess.Popen(command, stdout=log, stderr=log, env=environment())
        self._stack.callback(process.wait, TIMEOUT)
        self._stack.callback(process.terminate)
        eventually(lambda: process.poll() is not None or self.is_up())
        assert process.poll() is None, self.said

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
