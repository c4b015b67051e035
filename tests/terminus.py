"""A large terminus and its rush hour, for tests and benchmarks.

    NORTH-OUT ── A0 ── B0 ─┬─ crossovers ─┬─ C0 ─┬─ crossovers ─┬─ platforms 1 to 4
    NORTH-IN  ── A1 ── B1 ─┤  between all ├─ C1 ─┘  in pairs    └─ platforms 5 to 8
    SOUTH-OUT ── A2 ── B2 ─┤  four tracks ├─ C2 ─┬─             ┬─ platforms 9 to 12
    SOUTH-IN  ── A3 ── B3 ─┴─             ┴─ C3 ─┘              └─ platforms 13 to 16

Signals stand at the ends of every A, B and C.
"""

import json
import random
from functools import cache

from msgspec.structs import replace

from ctc.timetable.model import HOUR, Timetable, clock_time
from stations.reader import parse_network
from tests.days import train

PLATFORMS = 16
PLATFORM_LENGTH = 250
_LINES = ("NORTH-OUT", "NORTH-IN", "SOUTH-OUT", "SOUTH-IN")


class _Throat:
    """Four tracks, laid from the lines towards the buffer stops."""

    def __init__(self):
        self.sections, self.points, self.signals = {}, {}, {}
        self.ends = [self.section(f"B{track}", 300) for track in range(4)]

    def section(self, name, length, **more):
        self.sections[name] = {"length": length, **more}
        return name

    def point(self, track, branch, *, facing):
        name, before = f"W{len(self.points) + 1}", self.ends[track]
        after = self.ends[track] = self.section(f"{name}s", 20)
        toe, normal = (before, after) if facing else (after, before)
        self.points[name] = {"toe": toe, "normal": normal, "reverse": branch}
        return name

    def crossovers(self, *pairs):
        for origin, target in pairs:
            link = self.section(f"X{len(self.points) + 1}", 30)
            self.point(origin, link, facing=True)
            self.point(target, link, facing=False)

    def signal(self, name, kind, before, beyond):
        self.signals[name] = {"kind": kind, "from": before, "to": beyond}


@cache
def terminus(*, both_ways=False):
    """With `both_ways`, every line and every track of the throat is signalled in both directions."""
    throat, lines, links = _Throat(), [], []
    throat.crossovers((0, 1), (1, 2), (2, 3), (3, 2), (2, 1), (1, 0))
    for track, line in enumerate(_LINES):
        port, outer, inner, is_in = f"p{track}", throat.section(f"A{track}", 260), f"B{track}", track % 2
        first_point = next(name for name, legs in throat.points.items() if inner in legs.values())
        if is_in or both_ways:
            throat.signal(f"E{track}", "entry", port, outer)
            throat.signal(f"IA{track}", "protecting", outer, inner)
            throat.signal(f"IB{track}", "protecting", inner, first_point)
        if not is_in or both_ways:
            throat.signal(f"OB{track}", "protecting", inner, outer)
        if not is_in and not both_ways:
            links.append([outer, port])
        beyond = {f"{line.partition('-')[0].capitalize()}town": 4000}
        end = {"to" if is_in else "from": f"TER.{port}", **({} if both_ways else {"working": "one-way"})}
        lines.append({"id": line, **end, "system": "apb", "blocks": [1200, 1200], "beyond": beyond})
        middle, after = throat.section(f"C{track}", 260), throat.section(f"D{track}", 60)
        throat.signal(f"OC{track}", "protecting", middle, throat.ends[track])
        throat.signal(f"IC{track}", "protecting", middle, after)
        throat.ends[track] = after
    throat.crossovers((0, 1), (1, 0), (2, 3), (3, 2))
    for number in range(1, PLATFORMS + 1):
        track, platform = (number - 1) // 4, throat.section(str(number), PLATFORM_LENGTH, platform=True)
        beyond = throat.point(track, platform, facing=True) if number % 4 else throat.ends[track]
        throat.signal(f"S{number}", "exit", platform, beyond)
    station = {"id": "TER", "ports": [f"p{track}" for track in range(4)], "links": links, "speed": 50}
    station |= {"sections": throat.sections, "points": throat.points, "signals": throat.signals}
    return parse_network(json.dumps({"format": 1, "id": "terminus", "stations": [station], "lines": lines}))


def rush_hour(arrivals, seed=0):
    """A train every three minutes. Most turn back, some for the other town; the rest are stabled."""
    chance = random.Random(seed)
    free_from, trains = dict.fromkeys(range(1, PLATFORMS + 1), 0), []
    for count in range(arrivals):
        arrives = 6 * HOUR + 180 * count
        leaves = arrives + 60 * chance.randint(8, 25)
        platform = chance.choice([number for number, time in free_from.items() if time < arrives])
        free_from[platform] = leaves + 300
        origin, target = chance.choices(("Northtown", "Southtown"), k=2)
        length = chance.choice((80, 160, PLATFORM_LENGTH))
        inward = f"{origin} {clock_time(arrives - 360)}, TER {clock_time(arrives)} TER.{platform}"
        outward = f"TER {clock_time(leaves)} TER.{platform}, {target} {clock_time(leaves + 360)}"
        up, down = train(f"U{count}", inward, length=length), train(f"D{count}", outward, length=length)
        trains += chance.choices([[replace(up, continues=down.number), down], [up], [down]], (8, 1, 1))[0]
    return Timetable(tuple(trains))
