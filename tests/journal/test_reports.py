from datetime import datetime, time
from zoneinfo import ZoneInfo

import pytest

from ctc.journal.reports import _shift
from ctc.traffic.reports import TrainReport

pytestmark = pytest.mark.rule("O3")

BELGRADE = ZoneInfo("Europe/Belgrade")


def test_the_train_log_and_punctuality_agree_with_the_service_over_restarts(morning):
    began = morning.writer.railway.now
    morning.instruct("delay 7103 1500")
    calls = {}
    for round_ in range(12):
        morning.wait(300)
        for number, train in morning.writer.railway.service.trains().items():
            calls |= {(number, call["name"]): call for call in train["calls"]}
        if round_ in (3, 8):
            morning.restart()

    def since_start(moment):
        return moment if moment and moment > began else None

    expected = {
        key: (since_start(call["actual_arrival"]), since_start(call["actual_departure"]))
        for key, call in calls.items()
    }
    log = morning.table("train-log")
    assert len(log) > 20
    assert sorted((row["train"], row["station"], row["arrival"], row["departure"]) for row in log) == sorted(
        (*key, *times) for key, times in expected.items() if any(times)
    )
    assert morning.table("train-log", station="laz") == [row for row in log if row["station"] == "Lazarevac"]

    delays = [
        call["actual_arrival"] - call["arrival"]
        for (number, _), call in calls.items()
        if number == "7103" and call["stops"] and since_start(call["actual_arrival"])
    ]
    worst = morning.table("punctuality", by="train")[0]
    assert (worst["train"], worst["arrivals"], worst["worst"]) == ("7103", len(delays), round(max(delays)))
    assert worst["late"] == sum(delay > 300 for delay in delays) > 0
    assert {row["punctual"] for row in morning.table("punctuality", tolerance=3600)} == {100}


def test_a_reported_time_replaces_the_logged_one(morning):
    morning.wait(900)
    before = morning.table("train-log")
    row = next(each for each in before if each["call"] == "stopped" and each["arrival"] and each["departure"])
    calls = morning.writer.railway.service.trains()[row["train"]]["calls"]
    station = next(call["station"] for call in calls if call["name"] == row["station"])
    arrivals = sum(each["arrivals"] for each in morning.table("punctuality"))

    entry = morning.writer.take(TrainReport("tt", row["train"], station, "arrival", row["departure"] + 5))
    morning.writer.publish()
    assert entry.content["obstacles"] == []
    after = morning.table("train-log")
    same_call = [each for each in after if (each["train"], each["station"]) == (row["train"], row["station"])]
    assert [(each["arrival"], each["departure"]) for each in same_call] == [
        (row["departure"] + 5, row["departure"])
    ]
    assert len(after) == len(before)
    assert sum(each["arrivals"] for each in morning.table("punctuality")) == arrivals


def test_a_train_with_no_timetable_is_logged_by_the_describer(office):
    office.start()
    office.command("take ALF", "route ALF.Au ALF.So1", "route ALF.So1 ALF-BET")
    office.wait(30)
    office.instruct("place 77 WEST.B1 ALF.Au")
    office.wait(200)
    [row] = office.table("train-log", station="ALF")
    assert (row["train"], row["track"], row["call"], row["delay"]) == ("77", "1", "no timetable", None)
    assert 0 < row["departure"] - row["arrival"] < 120


@pytest.mark.rule("O1")
def test_counters_are_read_at_each_change_of_shift(office):
    office.start()
    office.command("take ALF", "take BET")
    change = datetime.fromtimestamp(office.writer.railway.now + 3600, BELGRADE).strftime("%H:%M")
    for signals in (("ALF.Au", "ALF.Au", "BET.Au"), ("ALF.Au",)):
        for signal in signals:
            office.command(f"route {signal} {signal[:3]}.So1", f"release {signal}")
            office.wait(300)
        office.wait(3600)
    rows = office.table("counters", shifts=change)
    assert [(row["station"], row["command"], row["before"], row["after"], row["uses"]) for row in rows] == [
        ("Alfa", "release", 0, 2, 2),
        ("Beta", "release", 0, 1, 1),
        ("Alfa", "release", 2, 3, 1),
    ]
    assert rows[0]["ends"] == rows[2]["begins"]
    assert office.fetch("reports/counters", shifts="25:00").status_code == 422


def test_the_night_shift_is_an_hour_longer_when_summer_time_ends():
    begins, ends = _shift(
        datetime(2026, 10, 25, 1, tzinfo=BELGRADE).timestamp(), [time(7), time(19)], BELGRADE
    )
    assert ends - begins == 13 * 3600


def test_failures_are_counted_and_timed_by_element(office):
    office.start()
    for seconds in (100, 50):
        office.instruct("fail ALF.Au green")
        office.start()
        office.wait(seconds)
        office.instruct("repair ALF.Au")
        office.wait(500)
    office.instruct("trail BET.W1")
    office.wait(30)
    office.command("take ALF")
    lamp, point = office.table("failures")
    assert (lamp["element"], lamp["count"], lamp["standing"]) == ("ALF.Au", 2, None)
    assert (point["element"], point["count"], point["standing"]) == ("BET.W1", 1, point["first"])
    assert 150 <= lamp["lasted"] < 400
    assert point["lasted"] >= 30
    assert office.table("failures", station="BET") == [point]
