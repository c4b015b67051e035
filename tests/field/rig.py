"""A railway with real links and no server. Its own clock is simulated, and a test may leap it forward."""

import time

from ctc.field.gateway import Gateway
from ctc.field.mapping import parse_mapping
from ctc.simulation.railway import Railway
from interlocking.messages import Command
from tests.networks import valley
from tests.servers import eventually

STATION = """
links:
  - id: alf
    mqtt: {{host: 127.0.0.1, port: {port}{more}}}
    timeout: {timeout}
    aspects: {{slow-caution: Diverging Approach, slow-expect-slow: Stop, slow-clear: Diverging Clear}}
    sections:
      ALF.A: {{occupied: track/sensor/a}}
      ALF.W1: {{occupied: track/sensor/w1}}
      ALF.2: {{occupied: track/sensor/2}}
    points:
      ALF.W1: {{throw: track/turnout/1, feedback: track/turnout/1/state}}
    signals:
      ALF.Au: {{mast: track/signalmast/au}}
"""
AT_REST = {
    "track/sensor/a": "INACTIVE",
    "track/sensor/w1": "INACTIVE",
    "track/sensor/2": "INACTIVE",
    "track/turnout/1/state": "CLOSED",
}
MAST = "track/signalmast/au"


def station(port, timeout=30, more=", echo: ctc/alf/echo"):
    """A long timeout keeps a busy machine from losing the link."""
    return STATION.format(port=port, timeout=timeout, more=more)


class Desk:
    """The logic and the simulator alone: the test speaks for the links."""

    def __init__(self, mapping, network=None):
        network, self.plan = parse_mapping(mapping, [network or valley()])
        self.railway = Railway(network, recording=True)
        self.steps = []
        self.submit(self.plan.wiring, *(link.report("starting") for link in self.plan.links))

    def submit(self, *stimuli):
        obstacles = [each for stimulus in stimuli for each in self.railway.submit(stimulus).obstacles]
        self.steps += self.railway.drain()
        return obstacles

    def send(self, text):
        return self.submit(Command(text, "test", source="script"))

    def command(self, *texts):
        for text in texts:
            assert not self.send(text)

    def wait(self, seconds):
        self.railway.advance(self.railway.now + seconds)

    @property
    def alarms(self):
        views = self.railway.elements().items()
        return [(name, each["cause"]) for name, view in views for each in view["alarms"] if each["active"]]

    def __getitem__(self, name):
        return self.railway.logic.view(name)


class Rig(Desk):
    def __init__(self, mapping, network=None):
        super().__init__(mapping, network)
        self.gateway = Gateway(self.plan.links[0], steady=0)  # the clock stands still between leaps

    def turn(self):
        self.submit(*self.gateway.reports(self.railway.now))
        self.gateway.obey(self.railway.logic.standing_orders(), self.railway.now)

    def until(self, condition):
        return eventually(lambda: self.turn() or condition())

    def sees(self, name, **fields):
        self.until(lambda: fields.items() <= self[name].items())

    def idle(self, seconds):
        end = time.monotonic() + seconds
        self.until(lambda: time.monotonic() > end)

    def reported(self, kind):
        return [step.input for step in self.steps if isinstance(step.input, kind)]

    def close(self):
        self.gateway.close()
