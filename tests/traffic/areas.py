"""Small networks for timetables to run on."""

from functools import cache
from itertools import pairwise
from pathlib import Path

from ctc.timetable.importers import parse_timetable
from stations.reader import parse_network

ACCEPTANCE = Path(__file__).parents[1] / "acceptance"

_LOOP = """
    ports: [west, east]
    sections:
      A: {length: 200}
      B: {length: 200}
      1: {length: 650, platform: true}
      2: {length: 400, platform: true}
    points: {W1: {toe: A, normal: 1, reverse: 2}, W2: {toe: B, normal: 1, reverse: 2}}
    signals:
      Au: {kind: entry, from: west, to: A}
      Fu: {kind: entry, from: east, to: B}
      So1: {kind: exit, from: 1, to: W2}
      So2: {kind: exit, from: 2, to: W2}
      Mo1: {kind: exit, from: 1, to: W1}
      Mo2: {kind: exit, from: 2, to: W1}
"""


@cache
def line_of(*names, timezone="Europe/Belgrade", aliases=(), apart=5000):
    """Westtown ── A ── (halt H) ── B ── C … ── (halt E) ── Easttown, with the given names for A, B, C…"""
    ids = "ABCD"[: len(names)]
    stations = "".join(
        f"  - id: {id}\n    name: {name}\n    aliases: [{dict(aliases).get(id, '')}]{_LOOP}"
        for id, name in zip(ids, names, strict=True)
    )
    lines = "".join(
        f"  - {{id: {a}-{b}, from: {a}.east, to: {b}.west, system: apb, blocks: [{apart / 2}, {apart / 2}]"
        + (f", halts: [{{id: H, name: Mlađevo, at: {apart / 5}}}]}}\n" if a == "A" else "}\n")
        for a, b in pairwise(ids)
    )
    return parse_network(f"""
format: 1
id: line
name: the line
timezone: {timezone}
stations:
{stations}
lines:
{lines}
  - {{id: WEST, to: A.west, system: apb, blocks: [1500], beyond: {{Westtown: 9000, Farwest: 30000}}}}
  - id: EAST
    from: {ids[-1]}.east
    system: apb
    blocks: [3000]
    halts: [{{id: E, name: Edge, at: 2000}}]
    beyond: {{Easttown: 9000}}
""")


def line():
    return line_of("Čačak", "Požega", "Užice")


@cache
def junction():
    """The acceptance junction, with Westtown, Easttown and Branchtown beyond its lines."""
    text = (ACCEPTANCE / "junction.yaml").read_text(encoding="utf-8")
    for name in ("WEST1", "WEST2", "EAST1", "EAST2", "BRANCH"):
        place = name.rstrip("12").capitalize() + "town"
        text = text.replace(f"{{id: {name},", f"{{id: {name}, beyond: {{{place}: 9000}},")
    return parse_network(text)


@cache
def double_track():
    """P and Q, joined by two lines that are both worked either way. Halt H is on the first alone."""
    return parse_network("""
format: 1
id: double
name: Double track
stations:
  - id: P
    name: P
    ports: [one, two]
    sections: {1: {length: 400, platform: true}, A: {length: 200}, B: {length: 200}}
    points: {W: {toe: 1, normal: A, reverse: B}}
    signals:
      Au: {kind: entry, from: one, to: A}
      Bu: {kind: entry, from: two, to: B}
      So: {kind: exit, from: 1, to: W}
  - {id: Q, name: Q, like: P}
lines:
  - {id: L1, from: P.one, to: Q.one, system: apb, blocks: [3000], halts: [{id: H, name: H, at: 1000}]}
  - {id: L2, from: P.two, to: Q.two, system: apb, blocks: [3000]}
""")


def read(text, network=None, header="train,station,arrival,departure\n"):
    """The timetable and the report of a CSV file's rows."""
    return parse_timetable(network or line(), (header + text).encode(), "day.csv")
