import pytest

from ctc.simulation.script import run_script
from tests.networks import valley

TRAILED = "trail ALF.W1\n"
JAMMED = "jam ALF.W1\nthrow ALF.W1 reverse\nwait 13\n"


def told(script):
    point = run_script(valley(), script, "test").elements()["ALF.W1"]
    return point["position"], [alarm["message"] for alarm in point["alarms"]]


@pytest.mark.rule("P3")
@pytest.mark.parametrize("fault", [TRAILED, JAMMED])
def test_a_repaired_point_stays_lost_but_says_what_is_left_to_do(fault):
    repaired = fault + "repair ALF.W1\n"
    assert told(repaired) == ("lost", ["ALF.W1 is detected again, and waits to be brought home."])
    assert told(repaired + TRAILED) == told(fault)
    assert told(repaired + "force-throw ALF.W1 normal\nwait 5\n")[0] == "normal"
