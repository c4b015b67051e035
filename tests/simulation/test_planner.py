"""When the planner thinks that a day is worth its forecasts."""

import pytest

from ctc.simulation.day import railway_for_day
from ctc.simulation.planner import Planner
from ctc.timetable.model import Timetable
from tests.days import MONDAY, at, command, train
from tests.networks import corridor

pytestmark = pytest.mark.rule("O9")


def plans(trains, trouble=lambda railway: None, **options):
    """Whether it has made a forecast by the time that the first of these trains has run."""
    calls = "S1 {0}:{1:02}, S2 {0}:{2:02}".format
    timetable = (train(str(n), calls(6 + n // 2, n % 2 * 30, n % 2 * 30 + 6)) for n in range(trains))
    railway = railway_for_day(corridor(2), Timetable(tuple(timetable)), MONDAY)
    planner = Planner(railway, **options)
    railway.advance(at(railway.network, "5:50"))
    trouble(railway)
    planner.advance(at(railway.network, "6:25"))
    return railway.service.area.steps > 0


def test_a_busy_day_that_goes_well_is_left_alone_unless_it_is_thorough():
    assert not plans(25)
    assert plans(25, thorough=True)
    assert plans(24)


@pytest.mark.parametrize(
    "trouble",
    [
        lambda railway: railway.service.delay("1", 120, railway.now),
        lambda railway: command(railway, "block S2.2"),
        lambda railway: command(railway, "ars S1 off"),
    ],
    ids=["a delay", "an outage", "a long wait"],
)
def test_trouble_sets_it_to_work(trouble):
    assert plans(25, trouble)
