"""The demo line with seeded random delays: the planner against first come, first served.

Each train, with a chance of one half, comes in or starts late, by an exponentially distributed time
with a mean of 10 minutes. That becomes known 5 minutes before the train is due.

A train's ADDED DELAY is how much later it is at its last station in the area than it would have been
with the same late start and the line to itself. Earliness counts as being on time, and no train's
added delay is below zero. All three runs are made in the simulator.

Run from the checkout:  python -m benchmarks.advice [--days 20] [--first 0]
"""

import argparse
import random
import sys
import time

from ctc.simulation.day import Day, railway_for_day, run_day
from ctc.simulation.planner import Planner
from ctc.timetable.model import Timetable
from ctc.traffic.journey import Journey
from interlocking.plan import Plan
from stations.network import Network
from stations.table import derive_plan
from tests.days import MONDAY, shipped_timetable
from tests.networks import resnik_valjevo

CHANCE, MEAN, NOTICE = 0.5, 600, 300
FIGURES = ("Added delay", "The same, as trains leave their last station", "All delay, late starts included")


def late_starts(timetable: Timetable, seed: int) -> dict[str, float]:
    chance = random.Random(seed)
    numbers = sorted(train.number for train in timetable.runs_on(MONDAY))
    return {number: chance.expovariate(1 / MEAN) for number in numbers if chance.random() < CHANCE}


def run(network: Network, plan: Plan, timetable: Timetable, late: dict[str, float], *, planned: bool) -> Day:
    railway = railway_for_day(network, timetable, MONDAY, plan)
    planner = Planner(railway) if planned else None
    for journey in sorted(railway.service.journeys.values(), key=lambda each: each.appears):
        if journey.number in late:
            (planner or railway).advance(journey.appears - NOTICE)
            railway.service.delay(journey.number, late[journey.number], railway.now)
    return run_day(railway, MONDAY, planner=planner)


def on_arrival(journey: Journey) -> float:
    point, visit = journey.itinerary.waypoints[journey.stations[-1]], journey.visits[journey.stations[-1]]
    planned, actual = (point.arrival, visit.arrival) if point.arrival else (point.departure, visit.departure)
    assert planned and actual, f"train {journey.number} never came to its last station"
    return max(0.0, actual - planned)


def on_leaving(journey: Journey) -> float:
    planned, actual = (
        journey.itinerary.waypoints[journey.stations[-1]].departure,
        journey.visits[journey.stations[-1]].departure,
    )
    return max(0.0, actual - planned) if planned and actual else on_arrival(journey)


def is_late(journey: Journey) -> bool:
    return on_arrival(journey) + on_leaving(journey) > 0


def minutes(day: Day, alone: dict[str, Journey]) -> list[float]:
    """One figure for each of FIGURES."""
    added = [
        sum(max(0.0, delay(each) - delay(alone[each.key])) for each in day.journeys if is_late(each))
        for delay in (on_arrival, on_leaving)
    ]
    return [seconds / 60 for seconds in (*added, sum(map(on_arrival, day.journeys)))]


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("--days", type=int, default=20)
    parser.add_argument("--first", type=int, default=0, help="the first seed")
    args = parser.parse_args()
    network, timetable = resnik_valjevo(), shipped_timetable(resnik_valjevo)
    plan = derive_plan(network)
    found: list[list[list[float]]] = []  # by day, without and with the planner, by figure
    spent, failed = [0.0, 0.0], 0
    for seed in range(args.first, args.first + args.days):
        late = late_starts(timetable, seed)
        days = []
        for planned in (False, True):
            started = time.process_time()
            days.append(run(network, plan, timetable, late, planned=planned))
            spent[planned] += time.process_time() - started
        failed += any(day.stuck or day.violations for day in days)
        # A train that is on time in both has no added delay, and need not be run by itself.
        delayed = {each.number for day in days for each in day.journeys if is_late(each)}
        solos = (Timetable((train,)) for train in timetable.trains if train.number in delayed)
        alone = {
            each.key: each
            for solo in solos
            for each in run(network, plan, solo, late, planned=False).journeys
        }
        found.append([minutes(day, alone) for day in days])
        plain, better = (figures[0] for figures in found[-1])
        print(f"seed {seed}: {plain:.1f} min added without the planner, {better:.1f} with it", flush=True)
    for index, name in enumerate(FIGURES):
        plain, better = (sum(day[planned][index] for day in found) / args.days for planned in (False, True))
        print(f"{name}: {plain:.1f} min a day without, {better:.1f} with; {1 - better / plain:.0%} less")
    worse = sum(planned[0] > unplanned[0] + 1 for unplanned, planned in found)
    print(
        f"Days worse by over a minute: {worse} of {args.days}. With a train stuck or a violation: {failed}."
    )
    print(f"CPU a day: {spent[0] / args.days:.1f} s without, {spent[1] / args.days:.1f} s with.")
    return int(failed > 0)


if __name__ == "__main__":
    sys.exit(main())
