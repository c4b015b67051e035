"""What a writer makes of the time for which there was none."""

import pytest

from ctc.engine.rpc.protocol import SetClock
from ctc.journal.models import Entry

pytestmark = pytest.mark.rule("S7")


def moments(kind):
    return [entry.time for entry in Entry.objects.order_by("seq") if entry.content["input"]["type"] == kind]


def test_a_short_outage_changes_nothing_however_old_the_last_entry(bench, resume):
    bench.start()
    bench.command("take ALF", "route ALF.Au ALF.So1")
    before = bench.writer.railway.elements()
    resume(1.9, idle=600)
    assert (bench.writer.railway.elements(), bench.update.events) == (before, [])


def test_after_a_longer_one_signals_are_at_stop_and_locks_hold(bench, resume):
    bench.start()
    bench.command("take ALF", "take BET", "route ALF.Au ALF.So1")
    before, began = bench.writer.railway.elements(), bench.writer.railway.now
    resume(30, idle=10)
    assert moments("Outage") == pytest.approx([began + 12, began + 40], abs=0.01)
    assert (bench["ALF.Au"]["aspect"], bench["ALF.Au"]["route"]) == ("stop", "locked")
    after = bench.writer.railway.elements()
    assert all(after[name].get("locked") == view.get("locked") for name, view in before.items())
    assert [name for name, view in after.items() if view["alarms"]] == ["ALF"]
    assert "give each again" in bench.update.events[-1]["notices"][0]["message"]
    blocks = [name for name, plan in bench.writer.railway.network.signals.items() if plan.kind == "block"]
    assert [after[name]["aspect"] for name in blocks] == [before[name]["aspect"] for name in blocks]
    bench.command("route ALF.Au ALF.So1")
    assert bench["ALF.Au"]["aspect"] == "caution"


@pytest.mark.rule("R10", "S5")
def test_timers_that_fell_due_are_dealt_with_and_none_early(bench, resume):
    bench.start()
    bench.command("take ALF", "take BET", "route ALF.Au ALF.So1", "release ALF.Au", "callon BET.Au")
    due = bench["ALF.Au"]["timers"]["release"]
    resume(60)
    assert (bench["BET.Au"]["aspect"], bench["ALF.W1"]["locked"]) == ("stop", True)
    resume(60)
    assert (moments("Timer"), bench["ALF.W1"]["locked"], bench["ALF.Au"]["alarm"]) == ([due], False, "none")


def test_a_paused_clock_misses_no_heartbeat(bench, resume):
    bench.start()
    bench.command("take ALF", "route ALF.Au ALF.So1")
    bench.ask(SetClock("anna", paused=True))
    resume(3600)
    assert (bench["ALF.Au"]["aspect"], moments("Outage")) == ("caution", [])


def test_an_exercise_stands_while_the_server_is_down_but_its_signals_drop(bench, resume):
    bench.start()
    bench.command("take ALF", "route ALF.Au ALF.So1")
    bench.writer.close()
    stopped = bench.writer.railway.now
    resume(3600, server_ran=False)
    assert (bench.writer.railway.now, bench["ALF.Au"]["aspect"]) == (stopped, "stop")


@pytest.mark.rule("O8")
def test_trains_obey_the_outages_and_route_setting_resumes(bench, morning, resume):
    bench.wait(900)
    for silence in (3, 400, 20, 90, 5):
        bench.wait(170)
        resume(silence)
    begins, ends = moments("Outage")[2:4]
    inside = [entry.content for entry in Entry.objects.filter(time__gt=begins, time__lt=ends)]
    aspects = {view["aspect"] for each in inside for view in each["changes"].values() if "aspect" in view}
    assert inside
    assert aspects <= {"stop", "expect-stop"}
    railway = bench.writer.railway
    under_way = set(railway.world.trains)
    lived = railway.elements()
    assert bench.start(*morning).railway.elements() == lived, "a replay does the same"
    railway.advance(railway.now + 3 * 3600)
    assert under_way
    assert (under_way & set(railway.world.trains), railway.world.violations) == (set(), [])
