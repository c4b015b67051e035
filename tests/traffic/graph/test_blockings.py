from ctc.simulation.railway import Railway
from ctc.timetable.model import DAY
from ctc.traffic.graph.blockings import Blocking
from tests.days import command
from tests.networks import corridor
from tests.states import restarted


def test_a_blocking_is_remembered_through_a_restart_and_for_a_day():
    railway = Railway(corridor(2), start=100)
    assert not command(railway, "block S1-S2 Tamping")
    railway.advance(200)
    assert not command(railway, "unblock S1-S2")
    assert not command(railway, "block S1.2")

    restored = restarted(railway)
    ended, standing = Blocking("S1-S2", "Tamping", 100, 200), Blocking("S1.2", None, 200)
    assert restored.blockings.between(0, 300) == [ended, standing]
    assert restored.blockings.between(0, 150) == [ended]
    assert restored.blockings.between(250, 300) == [standing]

    restored.advance(300 + DAY)
    assert not command(restored, "unblock S1.2")
    assert [each.element for each in restored.blockings.between(0, 2 * DAY)] == ["S1.2"]
