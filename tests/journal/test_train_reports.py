"""`POST trains/{number}/reports`, from the request to the train log."""

from datetime import datetime, time
from zoneinfo import ZoneInfo

import pytest

from ctc.accounts.models import User
from ctc.dispatching.train_reports import nearest_moment
from ctc.engine.recording.train_log import TrainTime, TrainTimeWithdrawn

pytestmark = pytest.mark.rule("O8")

BELGRADE = ZoneInfo("Europe/Belgrade")


def last_departure(office):
    """A train, and the call that it has left most recently."""
    office.wait(600)
    left = [
        (train, call)
        for train in office.get("trains")["trains"]
        for call in train["calls"]
        if call["actual_departure"] and call["stops"]
    ]
    return max(left, key=lambda each: each[1]["actual_departure"])


def test_a_report_takes_each_form_of_time_and_moves_nothing(morning):
    train, call = last_departure(morning)
    path, before = f"trains/{train['number']}", morning.writer.railway.elements()
    forms = [
        ("", lambda at: at.timestamp()),
        ("", lambda at: int(at.timestamp())),
        ("", lambda at: at.isoformat()),
        ("", lambda at: at.astimezone(ZoneInfo("UTC")).isoformat().replace("+00:00", "Z")),
        ("", lambda at: at.replace(tzinfo=None).isoformat()),
        ("", lambda at: f"{at:%H:%M:%S}"),
        (f"?date={train['date']}", lambda at: f"{at.hour}:{at:%M:%S}"),
    ]
    minute = call["actual_departure"] // 60 * 60
    cases = [(minute + n, *form) for n, form in enumerate(forms, 1)] + [(minute, "", "{:%H:%M}".format)]
    for seconds, query, write in cases:
        written = write(datetime.fromtimestamp(seconds, BELGRADE))
        answer = morning.post(f"{path}/reports{query}", station=call["name"], event="departure", time=written)
        assert answer.status_code == 200, (written, answer.json())
        (after,) = [each for each in morning.get(path)["calls"] if each["station"] == call["station"]]
        assert (after["actual_departure"], after["estimated"]) == (seconds, False)
    log = morning.table("train-log", station=call["station"])
    assert [row["departure"] for row in log if row["train"] == train["number"]] == [minute]
    assert morning.writer.railway.elements() == before

    body = {"station": call["station"], "event": "departure", "time": minute + 9}
    first, again = (morning.post(f"{path}/reports?key=once", **body).json() for _ in "12")
    assert first == again == {"accepted": True, "seq": first["seq"]}


def test_a_bad_report_says_why_and_changes_no_time(morning):
    train, call = last_departure(morning)
    number, now = train["number"], morning.writer.railway.now
    due = next(each for each in morning.get("trains")["trains"] if each["state"] == "due")
    good = {"station": call["station"], "event": "departure", "time": call["actual_departure"]}
    in_an_hour = f"{datetime.fromtimestamp(now + 3600, BELGRADE):%H:%M}"
    for its_number, change, status, text in [
        ("none", {}, 404, "No train of that number"),
        (number, {"station": "Lazarevc"}, 422, "Did you mean Lazarevac?"),
        (number, {"event": "stop"}, 422, "event: Input should be 'arrival' or 'departure'"),
        *((number, {"time": each}, 422, "time: Give a time") for each in ("", "soon", "6:99", -1, now * 1e3)),
        *((number, {"time": each}, 422, "time: Input should be") for each in (None, True)),
        (number, {"when": 1}, 422, "when: There is no such field"),
        (number, {"time": in_an_hour}, 409, "still to come"),
        (due["number"], {"station": due["calls"][0]["station"], "time": now}, 409, "has not appeared"),
    ]:
        answer = morning.post(f"trains/{its_number}/reports", **good | change)
        assert (answer.status_code, text in answer.content.decode()) == (status, True), answer.json()

    User.objects.update(role="dispatcher", stations={"resnik-valjevo": ["elsewhere"]})
    assert morning.post(f"trains/{number}/reports", **good | {"time": now}).status_code == 403
    assert call in morning.get(f"trains/{number}")["calls"]
    User.objects.update(stations={"resnik-valjevo": [call["station"]]})
    assert morning.post(f"trains/{number}/reports", **good).status_code == 200


@pytest.mark.parametrize(
    ("shown", "near", "meant"),
    [
        ("23:58", "2026-03-03T00:05+01:00", "2026-03-02T23:58+01:00"),
        ("00:10", "2026-03-02T23:50+01:00", "2026-03-03T00:10+01:00"),
        ("02:30", "2026-10-25T02:35+02:00", "2026-10-25T02:30+02:00"),
        ("02:30", "2026-10-25T02:35+01:00", "2026-10-25T02:30+01:00"),
    ],
)
def test_a_time_of_day_is_right_round_midnight_and_the_end_of_summer_time(shown, near, meant):
    near, meant = (datetime.fromisoformat(each).timestamp() for each in (near, meant))
    assert nearest_moment(time.fromisoformat(shown), BELGRADE, near, near) == meant


def test_the_train_log_and_punctuality_mark_an_estimate_until_it_is_corrected(office):
    office.start()
    now = office.writer.railway.now

    def log(**fields):
        office.writer.annotate(TrainTime("7", "arrival", "ALF", planned=now, date="2026-03-02", **fields), "")
        office.writer.publish()
        [row], [sums] = office.table("train-log"), office.table("punctuality")
        return row["call"], sums["arrivals"], sums["estimated"], sums["worst"]

    assert log(actual=now + 30, estimated=True) == ("estimated", 1, 1, 30)
    assert log(actual=now + 50, corrects=now + 30) == ("stopped", 1, 0, 50)


def test_a_time_under_a_wrong_number_leaves_the_train_log(office):
    office.start()
    booked = {"train": "7", "event": "departure", "station": "ALF", "date": "2026-03-02", "planned": 1.0}
    for told, rows in (
        (TrainTime(actual=office.writer.railway.now, **booked), 1),
        (TrainTimeWithdrawn(**booked), 0),
    ):
        office.writer.annotate(told, "")
        office.writer.publish()
        assert len(office.table("train-log")) == rows
