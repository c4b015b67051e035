"""A day on double track: trains on the wrong line or platform, single-line working, and an overtaking.

NETWORK has lines that work both ways, each drawn in the direction of its traffic, and is given
`normal: forward` on every line that has a parallel one. A train is ON THE WRONG SIDE if it takes
a line against that direction, or stops at or passes a station track that it can reach only by crossing over.

Run from the checkout:  python -m benchmarks.double_track NETWORK TIMETABLE --date D [--shut LINE HH:MM HH:MM]
and:                    python -m benchmarks.double_track NETWORK TIMETABLE --date D --overtaking
"""

import argparse
import re
import time
from collections import Counter
from datetime import date
from itertools import pairwise
from pathlib import Path

from ctc.simulation.day import Day, lateness, railway_for_day, run_day
from ctc.simulation.planner import Planner
from ctc.timetable.importers import parse_timetable
from ctc.timetable.model import Timetable, moment
from ctc.traffic.route_setting.consent import automatic
from stations.network import Network
from stations.reader import parse_network
from tests.traffic.double_track import watch_lines


def with_normal(text: str) -> Network:
    lines = parse_network(text).lines
    between = {name: frozenset(end.station for end in line.plan.ends) for name, line in lines.items()}
    tracks = Counter(between.values())
    for name in (name for name in lines if tracks[between[name]] > 1):
        text = re.sub(rf"(?m)^( *)- id: {re.escape(name)}$", r"\g<0>\n\1  normal: forward", text)
    return parse_network(text)


def own_tracks(network: Network, line: str) -> set[str]:
    """Those of the station ahead that a train reaches from a line before any other line's trains could."""
    graph, reached = network.graph, {}
    station = network.lines[line].plan.ends[1].station
    for name, end in network.stations[station].ports.values():
        last = graph.blocks(name, 1 - end)[-1]
        queue = [(last.section, last.onward, 0)]
        for origin, section, diverges in queue:
            if section and network.sections[section].owner == station:
                reached.setdefault(section, []).append((diverges, name))
                ways = graph.entering(origin, section)
                queue += [(section, way.onward, diverges + (way.lie == "reverse")) for way in ways]
    return {track for track, ways in reached.items() if (min(ways)[0], line) in ways}


def run(network: Network, timetable: Timetable, day: date, shut: list[str] | None, double: set[str]) -> None:
    began, railway = time.process_time(), railway_for_day(network, timetable, day)
    planner, entries = Planner(railway), watch_lines(railway)
    for verb, clock in zip(("block", "unblock"), shut[1:], strict=True) if shut else ():
        hours, minutes = map(int, clock.split(":"))
        planner.advance(moment(day, 3600 * hours + 60 * minutes, network.timezone))
        railway.submit(automatic(f"{verb} {shut[0] if shut else ''}", "script"))
    result = run_day(railway, day, planner=planner)
    wrong = [each for each in entries if each.line in double and each.end]
    trains = {each.train for each in wrong}
    sides = {line: own_tracks(network, line) for line in double}
    for journey in result.journeys:
        stations = [(point, visit) for point, visit in journey.calls() if point.is_station]
        for (before, _), (point, visit) in pairwise(stations):
            goes_through = len(network.stations[point.place].ports) == 4
            if goes_through and visit.track and visit.track not in sides.get(before.lines[0], {visit.track}):
                trains.add(journey.number)
    print(f"  {summary(result)}; {len(trains)} on the wrong side; {time.process_time() - began:.1f} s of CPU")
    if shut and wrong:
        first, last = (
            time.strftime("%H:%M", time.gmtime(each.time - result.midnight)) for each in (wrong[0], wrong[-1])
        )
        lines = ", ".join(sorted({each.line for each in wrong}))
        print(f"  {len(wrong)} runs on the wrong line, on {lines}, from {first} to {last}")


def summary(day: Day) -> str:
    arrived = f"{len(day.journeys) - len(day.stuck)} of {len(day.journeys)} trains arrived"
    return f"{arrived}, {day.total_delay / 60:.1f} min late in all, {len(day.violations)} violations"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("network", type=Path)
    parser.add_argument("timetable", type=Path)
    parser.add_argument("--date", type=date.fromisoformat, required=True)
    parser.add_argument("--shut", nargs=3, metavar=("LINE", "FROM", "UNTIL"))
    parser.add_argument(
        "--overtaking", action="store_true", help="each train's delay with and without the planner"
    )
    given = parser.parse_args()
    text, data = given.network.read_text(encoding="utf-8"), given.timetable.read_bytes()
    plain = parse_network(text)
    timetable, _ = parse_timetable(plain, data, given.timetable.name)
    if given.overtaking:
        for title, plans in (("First come, first served", False), ("With the planner", True)):
            railway = railway_for_day(plain, timetable, given.date)
            day = run_day(railway, given.date, planner=Planner(railway) if plans else None)
            print(
                f"{title}: "
                + ", ".join(f"{each.number} {lateness(each) / 60:.1f} min late" for each in day.journeys)
            )
        return
    normal = with_normal(text)
    double = {name for name, line in normal.lines.items() if line.plan.normal is not None}
    print("With no normal direction")
    run(plain, timetable, given.date, None, double)
    print("With it")
    run(normal, timetable, given.date, None, double)
    if given.shut:
        print("With {} shut from {} until {}".format(*given.shut))
        run(normal, timetable, given.date, given.shut, double)


if __name__ == "__main__":
    main()
