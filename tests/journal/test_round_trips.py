"""`PUT` takes what `GET` gave, for the timetable and for a train."""

from datetime import date, datetime, timedelta
from zoneinfo import ZoneInfo

import pytest

from tests.journal.test_search import pieces_of

BELGRADE = ZoneInfo("Europe/Belgrade")
PLANNED = ("station", "stops", "arrival", "departure", "enters_by", "leaves_by")
WHOLE = (
    "date",
    "category",
    "origin",
    "destination",
    "length",
    "speed",
    "continues",
    "enters_by",
    "leaves_by",
)


def put(office, path, body):
    return office.client.put(f"/api/v1/networks/{office.writer.network}/{path}", body, "application/json")


def plan_of(train):
    return [train[key] for key in WHOLE], [[call.get(key) for key in PLANNED] for call in train["calls"]]


def test_the_timetable_goes_back_as_json_and_as_a_download(morning):
    before = morning.get("timetable")
    files = [b"".join(pieces_of(morning.fetch("timetable/export", format=each))) for each in ("csv", "xlsx")]
    for body in (before, *files):
        assert put(morning, "timetable", body).json()["changes"]["unchanged"] == before["total"]
        assert morning.get("timetable") == before
    assert put(morning, "timetable", morning.get("timetable", limit=5)).status_code == 422


def test_every_train_goes_back_unchanged(morning):
    morning.wait(600)
    trains = [each for each in morning.get("trains")["trains"] if each["state"] in ("due", "running")]
    assert {(each["state"], bool(each["enters_by"])) for each in trains} >= {
        ("running", True),
        ("due", False),
    }
    for train in trains:
        answer = put(morning, f"trains/{train['number']}", train)
        assert answer.status_code == 200, (train["number"], answer.json())
        assert plan_of(morning.get(f"trains/{train['number']}", date=train["date"])) == plan_of(train)


def test_a_train_that_was_read_can_be_retimed_and_ended_early(morning):
    train = next(each for each in morning.get("trains")["trains"][::-1] if each["leaves_by"])
    for call in train["calls"]:
        call |= {event: call[event] and call[event] + 300 for event in ("arrival", "departure")}
    train["calls"][-1] |= {"departure": None, "stops": True}
    assert put(morning, f"trains/{train['number']}", train).status_code == 200
    changed = morning.get(f"trains/{train['number']}", date=train["date"])
    assert [call["arrival"] for call in changed["calls"]] == [call["arrival"] for call in train["calls"]]
    assert changed["leaves_by"] is None


@pytest.mark.parametrize(
    "write",
    [
        datetime.isoformat,
        datetime.timestamp,
        lambda at: at.replace(tzinfo=None).isoformat(" ", "minutes"),
        lambda at: at.astimezone(ZoneInfo("UTC")).isoformat().replace("+00:00", "Z"),
    ],
)
def test_times_may_be_moments_and_then_tell_the_day(office, write):
    office.start()
    today = datetime.fromtimestamp(office.get("clock")["now"], BELGRADE).date()
    days = (today + timedelta(ahead) for ahead in range(2, 366))
    # The night before the clocks next change, and so across both midnight and the change.
    eve = next(day for day in days if noon(day).utcoffset() != noon(day + timedelta(1)).utcoffset())
    leaves = noon(eve) + timedelta(hours=11)
    times = [leaves, leaves + timedelta(hours=5)]
    calls = [
        {"station": "Alfa", "departure": write(times[0])},
        {"station": "Beta", "arrival": write(times[1])},
    ]
    assert put(office, "trains/900", {"calls": calls}).status_code == 200
    first, last = office.get("trains/900", date=eve)["calls"]
    assert [first["departure"], last["arrival"]] == [each.timestamp() for each in times]

    elsewhen = put(office, f"trains/900?date={eve + timedelta(1) * 2}", {"calls": calls})
    assert "does not belong to the service day" in elsewhen.json()["detail"]
    assert "earlier than" in put(office, "trains/900", {"calls": calls[::-1]}).json()["detail"]
    assert "key: There is no" in put(office, "trains/900", {"calls": calls, "key": "a"}).json()["detail"]


def noon(day: date):
    return datetime(day.year, day.month, day.day, 12, tzinfo=BELGRADE)
