import signal
from datetime import UTC, datetime, timedelta

import pytest

from tests.servers import VALLEY, eventually, serve

HEADER = "train,station,arrival,departure\n"


def day(number):
    return f"{HEADER}{number},Alfa,,6:00\n{number},Beta,6:10,\n".encode()


@pytest.fixture(scope="module")
def server(tmp_path_factory):
    folder = tmp_path_factory.mktemp("timetable")
    (folder / "first.csv").write_bytes(day("first"))
    with serve(folder, VALLEY, timetable=folder / "first.csv") as server:
        yield server


@pytest.fixture
def planner(server):
    return server.user("petra", "timetable")


def in_force(desk):
    return [train["train"] for train in desk.get("timetable")["trains"]]


def test_the_timetable_comes_whole_or_in_pages(planner):
    def page(**query):
        answer = planner.get("timetable", **query)
        return [train["train"] for train in answer["trains"]], answer["total"], answer["next_offset"]

    rows = b"".join(b"%d,Alfa,,%d:00\n%d,Beta,%d:10,\n" % ((number,) * 4) for number in (6, 7, 8))
    planner.http.put("timetable", content=b"train,station,arrival,departure\n" + rows).raise_for_status()
    assert page() == (["6", "7", "8"], 3, None)
    assert page(limit=2) == (["6", "7"], 3, 2)
    assert page(limit=2, offset=2) == page(offset=2) == (["8"], 3, None)
    assert page(offset=9) == ([], 3, None)
    planner.http.put("timetable", content=day("first")).raise_for_status()


def test_a_file_that_curl_has_put_on_one_line_gets_advice(planner):
    as_curl_does = {"Content-Type": "application/x-www-form-urlencoded"}
    answer = planner.http.put("timetable", content=day(1).replace(b"\n", b""), headers=as_curl_does)
    assert (answer.status_code, "--data-binary" in answer.json()["detail"]) == (422, True)


def test_a_preview_says_what_would_become_of_an_amendment(planner):
    date = (datetime.now(UTC) + timedelta(9)).date().isoformat()
    calls = [{"station": "Alfa", "departure": "9:00"}, {"station": "Beta", "arrival": "9:08"}]
    planner.http.put("trains/900", params={"date": date}, json={"calls": calls}).raise_for_status()
    preview = planner.http.put("timetable?preview=true", content=day(1)).json()
    assert preview["notices"] == ["Amended trains keep their own plans: 900."]
    planner.http.delete("trains/900", params={"date": date}).raise_for_status()


def test_a_preview_a_bad_file_and_the_wrong_role_change_nothing(server, planner):
    dora = server.user("dora")
    before = in_force(planner), planner.state()["seq"]
    preview = planner.http.put("timetable", params={"preview": True}, content=day(1)).json()
    assert (preview["applied"], preview["trains"][0]["train"]) == (False, "1")
    assert [preview["changes"][kind][0]["train"] for kind in ("added", "removed")] == ["1", "first"]
    assert "removes most of the trains" in preview["warnings"][0]
    latin_2 = "train,station,arr,dep\nŽ1,Alfa,,6:00\nŽ1,Beta,6:20,\n".encode("iso-8859-2")
    named = planner.http.put("timetable?preview=true&encoding=iso-8859-2", content=latin_2).json()
    assert named["trains"][0]["train"] == "Ž1"

    bad = planner.http.put("timetable", files={"file": ("bad.csv", day(1) + b"2,Alfa,,6:99\n")})
    assert bad.status_code == 422
    assert bad.json()["detail"] == 'bad.csv:4: train 2: departure "6:99" is not a possible time'

    two = planner.http.put("timetable", files={"a": ("a.csv", day(1)), "b": ("b.csv", day(2))})
    assert two.status_code == 400
    assert planner.http.put("timetable", content=bytes(33 * 2**20)).status_code == 413
    assert dora.http.put("timetable", content=day(1)).status_code == 403
    assert (in_force(planner), planner.state()["seq"]) == before


def test_a_file_is_not_put_in_force_over_one_that_came_after_its_preview(planner):
    def put(number, **query):
        return planner.http.put("timetable", params=query, content=day(number))

    was = put(1, preview=True).json()["was"]
    assert put(2, was=was).status_code == 200
    assert (put(1, was=was).status_code, in_force(planner)) == (409, ["2"])
    put("first").raise_for_status()


@pytest.mark.long
def test_an_upload_is_journalled_and_outlives_the_engine_and_the_server(server, planner):
    # More than other requests' bodies may hold.
    large = day(2) + b"\n" * 100_000
    assert planner.http.put("timetable", content=large).json()["applied"]
    assert in_force(planner) == ["2"]

    seq = planner.http.put("timetable", files={"file": ("summer.csv", day(3))}).json()["seq"]
    event = planner.get("events", after=seq - 1)["events"][0]
    assert (event["user"], event["summary"]) == ("petra", "petra put summer.csv in force (trains: 1).")

    server.child("engine").send_signal(signal.SIGKILL)
    eventually(lambda: planner.http.get("timetable").status_code == 200)
    assert in_force(planner) == ["3"]
    server.stop()
    with serve(server.data.parent, VALLEY) as without_a_file:
        assert in_force(without_a_file.user("petra", "timetable")) == ["3"]
