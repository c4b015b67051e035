import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from ctc.timetable.motion import ACCELERATION, NEVER, SERVICE_BRAKING, plan_run


def test_a_run_takes_the_time_that_physics_gives():
    # 50 s and 750 m up to 30 m/s, the same down again, and 1,500 m at that speed.
    run = plan_run(100, 0, 0, 3000, 30, [])
    assert run.ends == pytest.approx(250)
    assert run.at(150) == pytest.approx((750, 30))
    assert run.reaches(1500) == pytest.approx(175)
    assert run.reaches(3001) == NEVER


def test_a_surprised_driver_brakes_harder_and_only_then_runs_past():
    assert plan_run(0, 0, 30, 500, 30, []).goal == 500
    assert plan_run(0, 0, 30, 400, 30, []).goal == pytest.approx(450)


limit = st.tuples(st.floats(-500, 5000), st.floats(1, 2000), st.floats(2, 40))


@settings(max_examples=60, derandomize=True, deadline=None)
@given(st.floats(1, 6000), st.lists(limit, max_size=5), st.sampled_from([0.0, None]))
def test_any_run_keeps_every_limit_and_ends_at_its_goal(goal, zones, speed):
    limits = [(start, start + length, most) for start, length, most in zones]
    run = plan_run(0, 0, speed, goal, 33, limits)
    step = run.duration / 100
    before = run.at(0)
    for index in range(1, 101):
        place, present = run.at(index * step)
        allowed = min([33, *(most for start, end, most in limits if start <= place < end)])
        assert present <= allowed + 1e-3
        assert -SERVICE_BRAKING - 1e-3 <= (present - before[1]) / step <= ACCELERATION + 1e-3
        assert 0 <= place - before[0] <= 33 * step + 1e-3
        before = place, present
    assert before == pytest.approx((goal, 0), abs=1e-3)
