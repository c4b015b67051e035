"""Late trains on the valley line, for the tests of decision support.

WEST ══ ALF ══ automatic block ══ BET ══ station-to-station block ══ GAM ══ EAST
"""

from ctc.simulation.day import lateness, railway_for_day, run_day
from ctc.timetable.model import Timetable
from ctc.traffic.advice.changes import what_if
from ctc.traffic.advice.review import review
from tests.days import MONDAY, at, train
from tests.networks import valley

# They are booked to cross at Beta.
EAST = train("1", "Westtown 6:00, ALF 6:07-6:08, BET 6:14-6:15, GAM 6:21-6:22, Easttown 6:28")
WEST = train("2", "Easttown 6:01, GAM 6:07-6:08, BET 6:14-6:15, ALF 6:21-6:22, Westtown 6:29")

# The slow one is due out of Alfa just before the fast one, and has time in hand.
SLOW = train("3", "Westtown 5:50, ALF 6:03-6:06, BET 6:25-6:26, GAM 6:45", speed=40)
FAST = train("4", "Westtown 6:02, ALF 6:08-6:09, BET 6:14-6:15, GAM 6:21-6:22, Easttown 6:28")

# This one comes first, but could wait at Beta, where the other is due five minutes later.
IDLE = train("5", "Westtown 6:00, ALF 6:07-6:08, BET 6:14-6:15, GAM 6:40")
PRESSED = train("6", "Easttown 6:09, GAM 6:15-6:16, BET 6:22, ALF 6:27-6:28, Westtown 6:35")


class Scene:
    def __init__(self, *trains, network=None, clock="5:55", late=None):
        self.network = network or valley()
        self.railway = railway_for_day(self.network, Timetable(trains), MONDAY)
        self.service = self.railway.service
        for number, seconds in (late or {}).items():
            self.service.delay(number, seconds, self.railway.now)
        self.until(clock)

    def at(self, clock):
        return at(self.network, clock)

    def until(self, clock):
        self.railway.advance(self.at(clock))
        return self

    def situation(self):
        return self.service.situation(self.railway.now)

    def review(self, hints=()):
        return review(self.service.area, self.situation(), hints)

    def what_if(self, change):
        return what_if(self.service.area, self.situation(), change)

    def rule(self, given):
        return [each.message for each in self.railway.submit(given).obstacles]

    def finish(self, planner=None):
        """Each train's delay, by number."""
        day = run_day(self.railway, MONDAY, planner=planner)
        assert (day.stuck, day.violations) == ([], [])
        return {journey.number: lateness(journey) for journey in day.journeys}

    def errors(self, runs, until=float("inf")):
        """Once the trains have run: by how many seconds each forecast time was out."""
        return [
            abs(getattr(call, event) - actual)
            for key, calls in runs.items()
            for call, visit in zip(calls, self.service.journeys[key].visits, strict=True)
            for event in ("arrival", "departure")
            if getattr(call, event) and (actual := getattr(visit, event)) and actual < until
        ]
