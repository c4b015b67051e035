import threading

import pytest

from ctc.control.area import NewTimetable
from ctc.engine.requests import confirmations
from ctc.engine.rpc.protocol import CheckCommand, DeliverTimer, Envelope, SendCommand, SetClock, Submit
from ctc.journal.models import Entry
from ctc.simulation.railway import Instruction
from ctc.timetable.itinerary import itineraries
from ctc.timetable.model import Timetable
from ctc.traffic import roster
from interlocking import Interlocking
from tests.days import train
from tests.servers import eventually


@pytest.fixture
def routed(bench):
    bench.start()
    bench.command("take ALF", "route ALF.Au ALF.So1")
    return bench


def test_a_repeated_key_gets_the_first_answer_and_does_nothing(routed):
    first = routed.send("throw ALF.W2 reverse", key="k")
    accepted = routed.send("block ALF.2", key="l")
    routed.command("unblock ALF.2")
    entries = Entry.objects.count()
    assert (first["accepted"], accepted["accepted"]) == (False, True)
    assert routed.send("throw ALF.W2 reverse", key="k") == first
    assert routed.send("block ALF.2", key="l") == accepted
    assert not routed["ALF.2"]["blocked"]
    assert Entry.objects.count() == entries


def test_a_key_counts_before_its_commit_and_only_for_its_user(routed):
    def occupy(user):
        return routed.handler.answer(Submit(Instruction("occupy BET.1", user), key="k"))

    assert occupy("anna") == occupy("anna") != occupy("boris")


@pytest.mark.rule("O1")
def test_a_registered_command_takes_a_confirmation_and_a_reason(routed):
    asked = routed.send("release ALF.Au", reason="a reason alone is not enough", key="k")
    assert "ALF.Au" in asked["affected"]
    assert routed.send("release ALF.Au", reason="a reason alone is not enough", key="k") == asked
    code = asked["confirmation"]
    assert not routed.send("release ALF.Au", confirmation=code, reason="  ", key="k")["accepted"]
    assert routed["ALF.Au"]["route"] == "locked"
    assert routed.send("release ALF.Au", confirmation=code, reason="wrong track", key="k")["accepted"]
    assert routed["ALF.Au"]["route"] == "releasing"
    assert routed.update.events[0]["reason"] == "wrong track"
    assert routed["ALF"]["counters"]["release"] == 1


@pytest.mark.rule("O1")
def test_a_confirmation_serves_one_user_one_command_and_once(routed):
    code = routed.send("stop ALF.Au")["confirmation"]
    assert not routed.send("release ALF.Au", confirmation=code, reason="r")["accepted"]
    assert not routed.send("stop ALF.Au", confirmation="made up", reason="r")["accepted"]
    routed.command("leave ALF")
    assert routed.send("take ALF", user="boris")["accepted"]
    assert not routed.send("stop ALF.Au", user="boris", confirmation=code, reason="r")["accepted"]
    routed.send("leave ALF", user="boris")
    routed.command("take ALF")
    assert routed.send("stop ALF.Au", confirmation=code, reason="r")["accepted"]
    assert not routed.send("stop ALF.Au", confirmation=code, reason="r")["accepted"]
    assert routed["ALF"]["counters"]["stop"] == 1


@pytest.mark.rule("O1")
@pytest.mark.parametrize(("age", "accepted"), [(29, True), (31, False)])
def test_a_confirmation_lasts_thirty_seconds(routed, monkeypatch, age, accepted):
    code = routed.send("release ALF.Au")["confirmation"]
    later = confirmations.time.monotonic() + age
    with monkeypatch.context() as patch:
        patch.setattr(confirmations.time, "monotonic", lambda: later)
        assert routed.send("release ALF.Au", confirmation=code, reason="r")["accepted"] == accepted


@pytest.mark.rule("O1", "P4")
def test_a_confirmed_command_is_checked_again(routed):
    routed.command("take BET")
    code = routed.send("force-throw BET.W1 reverse")["confirmation"]
    routed.command("route BET.Au BET.So1")
    answer = routed.send("force-throw BET.W1 reverse", confirmation=code, reason="r")
    assert [obstacle["reason"] for obstacle in answer["obstacles"]] == ["locked"]


def test_a_command_whose_check_fails_is_refused(routed, monkeypatch):
    monkeypatch.setattr(Interlocking, "check", lambda *_: 1 / 0)
    assert routed.send("take BET")["obstacles"][0]["reason"] == "failed"
    assert routed["BET"]["holder"] is None


def test_a_check_is_recorded_nowhere(routed):
    entries = Entry.objects.count()
    assert routed.ask(CheckCommand("throw ALF.W1 reverse", "anna"))["obstacles"][0]["reason"] == "locked"
    assert Entry.objects.count() == entries


@pytest.mark.rule("R10")
def test_an_early_or_repeated_timer_does_nothing(routed):
    routed.command("release ALF.Au")
    [timer] = routed.writer.take_countdowns()
    routed.ask(DeliverTimer(timer))
    assert routed["ALF.W1"]["locked"]
    routed.wait(90)
    assert routed["ALF.W1"]["locked"], "the engine leaves it to the worker for a second"
    routed.ask(DeliverTimer(timer))
    routed.ask(DeliverTimer(timer))
    assert (routed["ALF.W1"]["locked"], routed["ALF.Au"]["alarm"]) == (False, "none")
    assert Entry.objects.filter(kind="timer").count() == 1


@pytest.mark.rule("R10")
def test_timers_pass_between_engine_and_worker_with_the_speed(routed):
    routed.ask(SetClock("anna", speed=10))
    routed.command("release ALF.Au")
    assert routed.writer.take_countdowns() == []
    routed.ask(SetClock("anna", speed=1))
    assert [timer.kind for timer in routed.writer.take_countdowns()] == ["release"]
    routed.ask(SetClock("anna", speed=2))
    routed.wait(90)
    assert (routed["ALF.W1"]["locked"], routed["ALF.Au"]["alarm"]) == (False, "none")


def test_commands_are_answered_while_an_upload_s_trains_are_worked_out(bench, monkeypatch):
    threads, let_go = [], threading.Event()

    def slow_itineraries(*given, **more):
        threads.append(threading.current_thread())
        assert let_go.wait(60)
        return itineraries(*given, **more)

    monkeypatch.setattr(roster, "itineraries", slow_itineraries)
    bench.start()
    trains = tuple(train(str(number), "ALF 26:00, BET 26:07") for number in range(50))
    upload, command = (
        Envelope("valley", request, "", 0)
        for request in (Submit(NewTimetable(Timetable(trains), "petra", "")), SendCommand("take ALF", "anna"))
    )
    assert bench.handler.ready([upload, command]) == [command]
    assert bench.ask(command.request)["accepted"]
    let_go.set()
    assert eventually(lambda: bench.handler.ready([]) == [upload])
    assert bench.ask(upload.request)["accepted"]
    assert (len(threads), threading.current_thread() in threads) == (50, False)
