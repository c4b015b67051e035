"""Networks for tests."""

import random
from functools import cache
from itertools import count
from pathlib import Path

import yaml

from ctc.common.shipped import FIXTURES
from stations.reader import parse_network, read_network

ACCEPTANCE = Path(__file__).parent / "acceptance"

LOOP = """
    ports: [west, east]
    sections:
      A: {length: 200}
      B: {length: 200}
      1: {length: 650, platform: true}
      2: {length: 650, platform: true}
    points:
      W1: {toe: A, normal: 1, reverse: 2}
      W2: {toe: B, normal: 1, reverse: 2}
    signals:
      Au: {kind: entry, from: west, to: A}
      Fu: {kind: entry, from: east, to: B}
      So1: {kind: exit, from: 1, to: W2}
      So2: {kind: exit, from: 2, to: W2}
      Mo1: {kind: exit, from: 1, to: W1}
      Mo2: {kind: exit, from: 2, to: W1}"""


@cache
def valley():
    return read_network(ACCEPTANCE / "valley.yaml")


@cache
def junction():
    return read_network(ACCEPTANCE / "junction.yaml")


@cache
def resnik_valjevo():
    return read_network(FIXTURES / "resnik-valjevo.yaml")


@cache
def double_junction():
    return read_network(FIXTURES / "double-junction.yaml")


def corridor_text(stations):
    """Single track for 120 km/h with a two-track loop every 8 km: WEST, S1, S1-S2, S2 … EAST."""
    rows = ["format: 1", "id: corridor", "name: Corridor", "timezone: Europe/Belgrade", "stations:"]
    rows.append("  - id: S1\n    name: Station 1\n    km: 0\n    speed: 120" + LOOP)
    rows += [
        f"  - {{id: S{n}, name: Station {n}, km: {8 * (n - 1)}, like: S1}}" for n in range(2, stations + 1)
    ]
    apb = "system: apb, speed: 120, blocks"
    rows += ["lines:", f"  - {{id: WEST, to: S1.west, {apb}: [2000], beyond: {{Westtown: 8000}}}}"]
    rows += [
        f"  - {{id: S{n}-S{n + 1}, from: S{n}.east, to: S{n + 1}.west, {apb}: [2280, 2270, 2280]}}"
        for n in range(1, stations)
    ]
    rows.append(f"  - {{id: EAST, from: S{stations}.east, {apb}: [2000], beyond: {{Easttown: 8000}}}}")
    return "\n".join(rows) + "\n"


@cache
def corridor(stations):
    return parse_network(corridor_text(stations))


def random_station_text(seed):
    """One station, `ST`, of one to four parallel tracks. At least one line at each end works both ways."""
    return yaml.safe_dump(_RandomStation(seed).file(), sort_keys=False, default_flow_style=None, width=110)


class _RandomStation:
    """Lays each throat from the platforms outwards. An open end is (element, leg), or (section, None)."""

    def __init__(self, seed):
        self.chance = random.Random(seed)
        self.numbers = count(1)
        self.parts = {key: {} for key in ("sections", "points", "diamonds", "derailers", "signals")}
        self.ports, self.links, self.lines = [], [], []
        self.exits = {}  # a platform's open end -> the signal that will stand there

    def file(self):
        tracks = [self.platform_track(row + 1) for row in range(self.chance.choice([1, 2, 2, 3, 3, 4]))]
        for index, (side, letters) in enumerate((("west", "Mo"), ("east", "So"))):
            ends = [(track[index], None) for track in tracks]
            self.exits = {end: f"{letters}{row}" for row, end in enumerate(ends, 1)}
            self.throat(side, ends)
        for diamond in self.parts["diamonds"].values():
            diamond["ways"] = [[diamond.pop(leg) for leg in way] for way in ((0, 1), (2, 3))]
        station = {"id": "ST", "ports": self.ports, **self.parts, "links": self.links}
        return {"format": 1, "id": "random", "stations": [station], "lines": self.lines}

    def platform_track(self, number):
        self.parts["sections"][str(number)] = {"length": self.chance.choice([400, 650]), "platform": True}
        if self.chance.random() < 0.8:
            return str(number), str(number)
        other = self.add("sections", "T", length=300)
        self.links.append([str(number), other])
        if self.chance.random() < 0.5:
            self.add("signals", "Z", kind="protecting", **{"from": str(number), "to": other})
        return str(number), other

    def throat(self, side, ends):
        features = [(self.siding, 1), (self.plain, 1), (self.crossover, 2), (self.crossover, 2)]
        features += [(self.scissors, 2), (self.diamond, 3), (self.slip, 3)]
        for _ in range(self.chance.randint(0, 3)):
            feature, width = self.chance.choice([each for each in features if each[1] <= len(ends)])
            if self.chance.random() < 0.5:
                ends.reverse()
            row = 0 if feature == self.siding else self.chance.randint(0, len(ends) - width)
            ends[row : row + width] = feature(*ends[row : row + width])
        while len(ends) > 1 and self.chance.random() < 0.65:
            row = self.chance.randrange(len(ends) - 1)
            point = self.point()
            for end, leg in zip(ends[row:], self.chance.sample(["normal", "reverse"], 2), strict=False):
                self.join(end, (point, leg))
            ends[row : row + 2] = [(point, "toe")]
        for row, end in enumerate(ends, 1):
            if row > 1 and self.chance.random() < 0.2:
                self.plain(end)  # to a buffer stop
            else:
                self.line(f"{side}{row}", end, one_way=row > 1 and self.chance.random() < 0.4)

    def line(self, port, end, one_way):
        (outer,) = self.plain(end, length=200)
        key = self.chance.choice(["from", "to"])
        if not one_way or key == "to":
            if self.chance.random() < 0.2:
                self.add("signals", "Sh", kind="shunt", **{"from": outer[0], "to": end[0]})
            self.parts["signals"][f"U{port}"] = signal = {"kind": "entry", "from": port, "to": outer[0]}
            if self.chance.random() < 0.2:
                (outer,) = self.plain(outer, length=150)
                signal["from"] = outer[0]
        self.ports.append(port)
        self.links.append([port, outer[0]])
        system, blocks = self.chance.choice([("apb", [1200]), ("apb", [1000, 1100]), ("mz", [3000])])
        working = "one-way" if one_way else "both"
        line = {"id": port.upper(), key: f"ST.{port}", "system": system, "working": working}
        self.lines.append(line | {"blocks": list(blocks)})

    def plain(self, end, length=80):
        section = self.add("sections", "T", length=length), None
        self.join(end, section)
        return [section]

    def siding(self, end):
        point, onward = self.turnout(end, self.chance.choice(["toe", "normal"]))
        ((siding, _),) = self.plain((point, "reverse"), length=250)
        self.add("derailers", "D", **{"from": siding, "to": point})
        self.add("signals", "Sh", kind="shunt", **{"from": siding, "to": point})
        return [onward]

    def crossover(self, one, other, through=None):
        (start, one), (finish, other) = self.turnout(one, "toe"), self.turnout(other, "normal")
        if through:
            self.join((start, "reverse"), through[0])
        self.join(through[1] if through else (start, "reverse"), (finish, "reverse"))
        return [one, other]

    def scissors(self, one, other):
        diamond = self.add("diamonds", "X")
        ends = []
        for end, legs in ((one, (0, 3)), (other, (2, 1))):
            for entered_by, leg in zip(("toe", "normal"), legs, strict=True):
                point, end = self.turnout(end, entered_by)
                self.join((point, "reverse"), (diamond, leg))
            ends.append(end)
        return ends

    def diamond(self, one, middle, other):
        diamond = self.add("diamonds", "X")
        self.join(middle, (diamond, 0))
        one, other = self.crossover(one, other, through=((diamond, 2), (diamond, 3)))
        return [one, (diamond, 1), other]

    def slip(self, one, middle, other):
        inner, middle = self.turnout(middle, "normal")
        outer, middle = self.turnout(middle, "toe")
        if self.chance.random() < 0.5:
            self.parts["points"][outer]["detection"] = inner
        one, other = self.crossover(one, other, through=((inner, "reverse"), (outer, "reverse")))
        return [one, middle, other]

    def turnout(self, end, entered_by):
        point = self.point()
        self.join(end, (point, entered_by))
        return point, (point, "normal" if entered_by == "toe" else "toe")

    def point(self):
        return self.add("points", "W", length=self.chance.choice([30, 60]))

    def add(self, part, prefix, **keys):
        name = f"{prefix}{next(self.numbers)}"
        self.parts[part][name] = keys
        return name

    def join(self, inner, outer):
        for (name, leg), (other, _) in ((inner, outer), (outer, inner)):
            if leg is not None:
                self.parts["points" if isinstance(leg, str) else "diamonds"][name][leg] = other
        if inner[1] is None and outer[1] is None:
            self.links.append([inner[0], outer[0]])
        if name := self.exits.pop(inner, None):
            self.parts["signals"][name] = {"kind": "exit", "from": inner[0], "to": outer[0]}
            if self.chance.random() < 0.15:
                self.parts["signals"][name]["overlap"] = self.chance.choice([0, 100, 200])


def divided_valley_text(zones="{west: {name: West box, elements: [A, W1, '[12]']}, east: {name: East box}}"):
    """The valley, with Beta in zones."""
    return (ACCEPTANCE / "valley.yaml").read_text().replace("like: ALF", f"like: ALF, zones: {zones}", 1)
