"""A train is worked from one station to the next, over each section in turn failed or miscounted."""

import pytest

from ctc.simulation.railway import Instruction, Railway
from interlocking.messages import Command
from tests.networks import valley

WAY = ["ALF.1", "ALF.W2", "ALF.B", "ALF-BET.B1", "ALF-BET.B2", "ALF-BET.B3", "BET.A", "BET.W1", "BET.1"]


@pytest.mark.rule("O5", "D1", "D2")
@pytest.mark.parametrize("fault", ["fail", "miscount"])
@pytest.mark.parametrize("section", WAY)
def test_it_keeps_its_number_and_a_failed_detector_is_no_emergency(fault, section):
    railway = Railway(valley())

    def accepted(text):
        return not railway.submit(Command(text, "dispatcher", source="script")).obstacles

    for text in ("place 7 ALF.1 ALF.So1 length=120", f"{fault} {section}"):
        railway.submit(Instruction(text, "instructor"))
    assert accepted("route ALF.So1 ALF-BET") or accepted("order ALF.So1")
    assert accepted("route BET.Au BET.So1") or accepted("order BET.Au")
    if section in ("ALF-BET.B2", "ALF-BET.B3"):
        assert accepted(f"order ALF-BET.F{section[-1]}")
    railway.advance(railway.now + 2000)

    elements = railway.elements()
    assert "7" in elements["BET.1"]["trains"]
    if fault == "fail":
        assert [each for view in elements.values() for each in view["alarms"] if each["priority"] == 1] == []
