"""The railway that the faults strike: a line with trains, and a line where dispatchers work undisturbed.

    WEST ══ T1 ══ T2 ══ T3 ══ EAST        NORTH ══ D1 ══ … ══ D6 ══ SOUTH

Its timers are as short as the rules allow, and its blocks are short, so that much happens in a few seconds.
"""

from itertools import pairwise

from tests.networks import LOOP

ID = "proving-ground"
SETTINGS = {"callon_time": 30, "route_timeout": 30, "release_delay": 6, "overlap_release": 10}
TRAFFIC = ["T1", "T2", "T3"]
DESKS = ["D1", "D2", "D3", "D4", "D5", "D6"]
ENDS = ["Westtown", "Easttown"]
SIGNALS = [
    f"{station}.{name}" for station in TRAFFIC + DESKS for name in ("Au", "Fu", "So1", "So2", "Mo1", "Mo2")
]


def network_text():
    first, *others = TRAFFIC + DESKS
    block = "system: apb, speed: 120, blocks"
    rows = [
        f"format: 1\nid: {ID}\nname: Proving ground\ntimezone: UTC\nsettings: {SETTINGS}\nstations:",
        f"  - id: {first}\n    km: 0\n    speed: 120{LOOP}",
        *(f"  - {{id: {name}, km: {3 * place}, like: {first}}}" for place, name in enumerate(others, 1)),
        "lines:",
        f"  - {{id: WEST, to: {TRAFFIC[0]}.west, {block}: [700], beyond: {{{ENDS[0]}: 1000}}}}",
        f"  - {{id: EAST, from: {TRAFFIC[-1]}.east, {block}: [700], beyond: {{{ENDS[1]}: 1000}}}}",
        f"  - {{id: NORTH, to: {DESKS[0]}.west, {block}: [700]}}",
        f"  - {{id: SOUTH, from: {DESKS[-1]}.east, {block}: [700]}}",
        *(
            f"  - {{id: {west}-{east}, from: {west}.east, to: {east}.west, {block}: [800, 800]}}"
            for west, east in (*pairwise(TRAFFIC), *pairwise(DESKS))
        ),
        "crossings:",
        f"  - {{id: PP1, over: [{{section: {TRAFFIC[1]}.B}}], protection: half-barriers}}",
    ]
    return "\n".join(rows) + "\n"
