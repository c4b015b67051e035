"""Trains with weight on a hilly line: how they are driven, routed and forecast."""

import pytest
from msgspec.structs import replace

from ctc.simulation.day import railway_for_day, run_day
from ctc.timetable.model import Timetable
from stations.reader import parse_network
from tests.days import MONDAY, command, disturbed_day, hilly_corridor, mixed_timetable, train, with_stock
from tests.forecasts import Scene
from tests.networks import corridor, corridor_text
from tests.states import stored

EXPRESS = with_stock(train("1", "Westtown 6:00, S1 6:07-6:08, S3 6:22-6:23, S4 6:30"), "hauled-express")
FREIGHT = with_stock(train("2", "Westtown 5:55, S1 6:02, S4 6:30", category="freight"), "freight")


def arrivals(timetabled, network, late=0):
    scene = Scene(timetabled, network=network, clock="5:30", late={"1": late} if late else None)
    scene.finish()
    calls = scene.service.journeys[f"1 {MONDAY}"].calls()
    return [visit.arrival - point.arrival for point, visit in calls if point.stops][1:]


def test_a_driver_uses_the_margin_when_punctual_and_all_his_power_when_late():
    assert arrivals(EXPRESS, hilly_corridor(4)) == pytest.approx([-15, -15], abs=5)
    scene = Scene(EXPRESS, network=hilly_corridor(4), clock="5:30", late={"1": 1800})
    scene.finish()
    journey = scene.service.journeys[f"1 {MONDAY}"]
    _, fastest, _ = journey.itinerary.fastest_runs(scene.network.graph)
    took = journey.visits[2].arrival - journey.visits[0].departure
    assert took == pytest.approx(fastest.times[-1], abs=2)


def test_a_train_with_no_stock_on_a_level_line_runs_at_full_speed():
    assert arrivals(replace(EXPRESS, stock=None), corridor(4))[0] < -240


@pytest.mark.rule("O9")
@pytest.mark.parametrize("late", [0, 900])
@pytest.mark.parametrize("name", ["diesel-unit", "hauled-express", "freight"])
def test_an_undisturbed_train_is_forecast_within_15_s_an_hour_ahead(name, late):
    calls = "Westtown 6:00, S1 6:07-6:08, S2 6:15-6:16, S6 6:45-6:46, S8 7:02, Easttown 7:10"
    scene = Scene(with_stock(train("1", calls), name), network=hilly_corridor(8), late=late and {"1": late})
    forecasts = [scene.until(clock).review().runs for clock in ("5:59", "6:10", "6:19", "6:33", "6:41")]
    scene.finish()
    errors = [error for runs in forecasts for error in scene.errors(runs)]
    assert len(errors) > 30 and max(errors) < 15


def stands_on_lines(scene, number):
    """Runs the day, and gives the blocks in which that train has stood or crawled."""
    railway, found = scene.railway, set()
    while railway.now < scene.at("7:30"):
        railway.advance(railway.now + 5)
        running = railway.world.trains.get(number)
        if running and running.speed(railway.now) < 6 and "-" in running.head:
            found.add(running.head)
    return found


@pytest.mark.rule("O13")
def test_a_train_that_could_not_restart_follows_no_other_up_the_ramp():
    slow = train("3", "Westtown 5:40, S1 5:48, S2 6:05, S3 6:30", speed=20)
    scene = Scene(replace(slow, calls=slow.calls[2:]), FREIGHT, network=hilly_corridor(4))
    scene.until("6:15")
    assert "S2-S3 is taken" in str(scene.service.journeys[f"2 {MONDAY}"].waiting_for)
    assert stands_on_lines(scene, "2") == set()
    assert scene.finish()["2"] > 0


@pytest.mark.rule("O13")
def test_it_is_held_below_a_ramp_at_whose_top_it_could_not_be_let_in():
    scene = Scene(FREIGHT, network=hilly_corridor(4))
    assert command(scene.railway, "block S4.A") == []
    scene.until("6:45")
    journey = scene.service.journeys[f"2 {MONDAY}"]
    assert (journey.head, "waits for a clear run" in str(journey.waiting_for)) == ("S3.1", True)
    assert command(scene.railway, "unblock S4.A") == []
    assert stands_on_lines(scene, "2") == set()
    scene.finish()


@pytest.mark.rule("O13")
def test_it_is_let_into_a_station_only_when_it_can_run_through_at_the_climb_beyond():
    ramp = "id: S2-S3, gradients: {0: 35, 1200: 0},"
    network = parse_network(corridor_text(3).replace("id: S2-S3,", ramp))
    scene = Scene(with_stock(train("2", "S1 6:00, S3 6:30"), "freight"), network=network, clock="5:58")
    railway, journey = scene.railway, scene.service.journeys[f"2 {MONDAY}"]
    assert scene.service.route_setter.places.courses[journey.key].climbs.within == {"S2"}
    assert command(railway, "block S2-S3") == []
    scene.until("6:20")
    assert (journey.head, "waits for a clear run" in str(journey.waiting_for)) == ("S1-S2.B3", True)
    assert command(railway, "unblock S2-S3") == []
    speeds = []
    while not journey.arrived and railway.now < scene.at("7:00"):
        railway.advance(railway.now + 5)
        if journey.head in ("S2.1", "S2.2", "S2-S3.B1"):
            speeds.append(railway.world.trains["2"].speed(railway.now))
    assert min(speeds) > 6
    scene.finish()


def test_a_train_that_cannot_climb_is_not_let_in():
    heavy = replace(FREIGHT, stock=replace(FREIGHT.stock, mass=4000))
    day = run_day(railway_for_day(hilly_corridor(4), Timetable((heavy,)), MONDAY), MONDAY)
    assert "cannot climb the gradient of 12‰ on S1-S2" in str(day.stuck[0].waiting_for)


def test_a_stored_railway_goes_on_alike():
    scene = Scene(EXPRESS, FREIGHT, network=hilly_corridor(4), clock="6:12")
    resumed = type(scene.railway)(scene.network, state=scene.railway.copy_state())
    resumed.advance(scene.at("6:25"))
    assert stored(resumed) == stored(scene.until("6:25").railway)


@pytest.mark.rule("O8")
@pytest.mark.parametrize(
    "seed", [1, 2, *(pytest.param(seed, marks=pytest.mark.long) for seed in range(3, 9))]
)
def test_a_disturbed_day_with_mixed_stock(seed):
    day = disturbed_day(hilly_corridor(5), mixed_timetable(5, 24, 6, seed), seed)
    assert (len(day.journeys), day.stuck, day.violations) == (24, [], [])
