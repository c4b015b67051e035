from ctc.simulation.day import railway_for_day
from ctc.timetable.model import Timetable
from ctc.traffic.views import train_views
from tests.days import MONDAY, at, train
from tests.networks import corridor


def test_a_window_holds_the_trains_that_run_in_it_however_late_they_are():
    network = corridor(4)
    trains = (train("1", "S1 6:00, S2 6:06"), train("2", "S3 8:00, S4 8:06"))
    railway = railway_for_day(network, Timetable(trains), MONDAY)
    railway.service.delay("1", 3600, railway.now)

    def numbers(start, end, stations=()):
        views = train_views(network, railway.service.journeys, at(network, start), at(network, end), stations)
        return [view["number"] for view in views]

    railway.advance(at(network, "6:30"))
    assert numbers("6:30", "7:30") == ["1"]
    railway.advance(at(network, "9:00"))
    assert numbers("6:30", "7:30") == ["1"]
    assert numbers("7:30", "9:00") == ["2"]
    assert numbers("5:00", "9:00", {"S4"}) == ["2"]
