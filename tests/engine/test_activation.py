import time

import pytest

from ctc.engine import writer
from ctc.engine.editions import version_of
from ctc.engine.rpc.protocol import Activate, Get
from ctc.journal import chain, history
from ctc.journal.models import Edition
from ctc.simulation.rebuilding import Rebuilding
from ctc.timetable.model import Timetable
from tests.days import train
from tests.servers import VALLEY

SOURCE = VALLEY.read_text()
# Beta gets a longer track 2.
REBUILT = SOURCE.replace("like: ALF", "like: ALF, sections: {2: {length: 720}}")


def activate(bench, source, preview=False):
    wish = Activate(version_of("valley", source, "chief").number, "chief", preview)
    while (answer := bench.ask(wish)).get("pending"):
        time.sleep(0.01)
    return answer


def length_of_track(bench):
    return bench.writer.railway.network.sections["BET.2"].length


def test_a_preview_shows_what_changes_and_changes_nothing(bench):
    bench.start()
    seq = bench.writer.journal.seq
    answer = activate(bench, REBUILT, preview=True)
    track = next(change for change in answer["changes"] if change["name"] == "BET.2")
    assert {"name": "length", "before": "650", "after": "720"} in track["facts"]
    assert not any("ALF." in change["name"] for change in answer["changes"])
    assert (answer["obstacles"], bench.writer.journal.seq, length_of_track(bench)) == ([], seq, 650)


def test_it_is_refused_while_a_changed_element_is_in_use(bench):
    bench.start()
    bench.command("take BET", "route BET.Au BET.So2")
    answer = activate(bench, REBUILT)
    assert not answer["accepted"]
    assert "BET.2 is held by the route from BET.Au." in [each["message"] for each in answer["obstacles"]]
    assert length_of_track(bench) == 650

    bench.command("cancel BET.Au")
    bench.wait(10)
    assert activate(bench, REBUILT)["accepted"]
    assert length_of_track(bench) == 720
    assert "in force already" in activate(bench, REBUILT)["obstacles"][0]["message"]


def test_what_is_unchanged_goes_on_also_after_a_restart(bench):
    bench.start()
    bench.command("take ALF", "take BET", "route ALF.Au ALF.So2", "block BET.1 relaying")
    bench.wait(10)
    before, edition = bench.writer.railway.elements(), bench.update.edition
    assert activate(bench, REBUILT)["accepted"]
    assert bench.update.whole
    assert bench.update.edition != edition
    assert bench.writer.railway.elements() == before

    bench.command("route BET.Au BET.So2")
    before = bench.writer.railway.elements()
    bench.start()  # with the file as it was
    assert (bench.writer.railway.elements(), length_of_track(bench)) == (before, 720)
    bench.writer.publish()
    assert chain.verify("valley", {}).entries == bench.writer.journal.seq


def test_a_file_that_has_been_edited_since_takes_over_at_a_restart(bench):
    bench.start()
    activate(bench, REBUILT)
    bench.start(SOURCE + "note: edited\n")
    assert (length_of_track(bench), bench.writer.edition.version) == (650, 3)


def test_history_keeps_the_layout_of_its_day(bench):
    bench.start()
    then = bench.command("take BET")["seq"]
    with_signal = SOURCE.replace("like: ALF", "like: ALF, signals: {Sh: {kind: shunt, from: A, to: W1}}")
    now = activate(bench, with_signal)["seq"]
    for seq, has_signal in ((then, False), (now, True)):
        assert ("BET.Sh" in history.layout_at("valley", seq)) == has_signal
        assert ("BET.Sh" in history.state_at("valley", seq)["elements"]) == has_signal


def test_a_fault_in_the_change_leaves_the_old_version_working(bench, monkeypatch):
    bench.start()
    monkeypatch.setattr(Rebuilding, "carried_over", lambda *_: 1 / 0)
    assert activate(bench, REBUILT)["obstacles"][0]["reason"] == "failed"
    assert (Edition.objects.count(), length_of_track(bench)) == (1, 650)
    bench.command("take BET", "route BET.Au BET.So2")


def test_an_engine_that_cannot_store_the_new_version_ends_rather_than_work_it(bench, monkeypatch):
    bench.start()
    with monkeypatch.context() as patch:
        patch.setattr(writer, "SnapshotState", lambda *_: 1 / 0)
        with pytest.raises(SystemExit):
            activate(bench, REBUILT)
    bench.start()
    assert length_of_track(bench) == 650


def test_going_back_brings_back_the_trains_that_were_withdrawn_also_after_a_restart(bench):
    timetable = Timetable((train("5", "BET 6:00, GAM 6:07"), train("6", "ALF 7:00, BET 7:07")))
    bench.start(timetable=timetable)
    assert activate(bench, SOURCE.replace("GAM", "GMM"))["withdrawn_trains"] == ["5"]
    bench.start(timetable=timetable)
    assert [each.number for each in bench.ask(Get("timetable"))["trains"]] == ["6"]
    assert activate(bench, SOURCE)["withdrawn_trains"] == []
    assert bench.update.events[-1]["notices"][-1]["message"] == "Trains that have a way again are back: 5."
    assert bench.ask(Get("timetable"))["trains"] == timetable.trains
