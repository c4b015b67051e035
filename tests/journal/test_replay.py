from datetime import datetime
from zoneinfo import ZoneInfo

import pytest

from tests.servers import VALLEY

pytestmark = pytest.mark.rule("O3")


def test_playing_on_from_a_moment_gives_what_a_jump_does(morning):
    morning.writer._snapshot_interval = 70
    for _ in range(10):
        morning.wait(150)
    frame = morning.get("replay", seq=5)
    elements, trains, seq = frame["elements"], frame["trains"], 5
    compared = 0
    while steps := morning.get("replay/steps", after=seq)["steps"]:
        for step in steps:
            seq = step["event"]["seq"]
            elements |= step["changes"]
            trains = {number: tag for number, tag in (trains | step["trains"]).items() if tag}
            if seq % 97 == 0:
                frame = morning.get("replay", seq=seq)
                assert (frame["elements"], frame["trains"]) == (elements, trains)
                compared += 1
    assert (seq, compared > 2) == (morning.writer.journal.seq, True)
    live = morning.writer.railway.service.trains()
    assert set(trains) == {number for number, train in live.items() if train["state"] == "running"}


def test_steps_keep_to_the_station_that_is_shown(office):
    office.start()
    first, between, last = (office.command(text)["seq"] for text in ("take ALF", "take BET", "leave ALF"))
    assert office.get("replay", seq=first, step="next")["seq"] == between
    assert office.get("replay", seq=first, step="next", station="ALF")["seq"] == last
    assert office.get("replay", seq=last, step="previous", station="ALF")["seq"] == first
    assert office.get("replay", seq=last, step="next")["seq"] == last
    assert office.fetch("replay", seq=last + 1).status_code == 404


def test_a_time_between_entries_is_kept_and_one_outside_the_journal_is_brought_in(office):
    office.start()
    seq, then = office.command("take ALF")["seq"], office.writer.railway.now
    office.wait(100)
    office.command("leave ALF")
    frame = office.get("replay", time=then + 40)
    assert (frame["seq"], frame["time"] - then) == (seq, pytest.approx(40, abs=1e-3))
    assert frame["elements"]["ALF"]["holder"] == "anna"
    early, late = office.get("replay", time="1999-01-01"), office.get("replay", time="2999-01-01")
    assert (early["seq"], early["time"], late["time"]) == (1, frame["start"], frame["end"])


def test_it_has_the_layout_of_that_day(office):
    office.start()
    old = office.command("take ALF")["seq"]
    office.start(VALLEY.read_text().replace("So2", "So7"))
    assert office.get("replay/steps", after=old) == {"steps": [], "next_era": old + 1}
    for seq, signal, other in ((1, "ALF.So2", "ALF.So7"), (old + 1, "ALF.So7", "ALF.So2")):
        frame = office.get("replay", seq=seq)
        names = office.get("layout", at=frame["era"])["elements"]
        assert (signal in names, other in names, signal in frame["elements"]) == (True, False, True)


def test_a_time_that_came_twice_is_found_in_the_run_that_is_being_watched(morning):
    then = morning.writer.railway.now + 100
    morning.wait(300)
    first_run = morning.writer.journal.seq
    morning.restart(afresh=True)
    morning.wait(300)
    assert morning.get("replay", time=then, seq=1)["seq"] < first_run
    assert morning.get("replay", time=then, seq=first_run + 1)["seq"] > first_run


def test_a_time_with_no_offset_is_the_networks_on_every_route(morning):
    morning.wait(300)
    moment = datetime.fromtimestamp(morning.get("clock")["now"] - 100, ZoneInfo("Europe/Belgrade"))
    local = moment.replace(tzinfo=None).isoformat()
    assert morning.get("state", at=local) == morning.get("state", at=moment.isoformat())
    assert morning.get("state", at=local)["seq"] == morning.get("replay", time=local)["seq"]
