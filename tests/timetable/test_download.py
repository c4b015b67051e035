"""A timetable that is downloaded, as a table or as JSON, uploads again to the same timetable."""

import json
from datetime import date
from pathlib import Path
from zoneinfo import ZoneInfo

import msgspec
import pytest

from ctc.common.shipped import FIXTURES
from ctc.journal.sheets import Column, as_csv, as_xlsx
from ctc.timetable.importers import parse_timetable
from ctc.timetable.importers.document import as_table
from ctc.timetable.importers.places import PlaceIndex
from ctc.timetable.importers.report import MatchedTrain
from ctc.timetable.model import Calendar, Timetable
from stations.errors import BadInput
from stations.reader import read_network
from tests.integrations.test_feeds import operators_feed
from tests.networks import valley

CASES = Path(__file__).parents[1] / "cases"
AWKWARD = """train,category,days,dates,station,arrival,departure,track,boarding,length,continues
=1+1,teretni,1,,Paris,,05:00,,,612.5,
=1+1,,,,Alfa,06:00,06:10,2,no,,
=1+1,,,,Beta,,,,,,
=1+1,,,,Gama,23:50,00:10:30,,,,
=1+1,,,,Easttown,,,,,,
007,Воз,12345,"2026-01-05..2026-06-26, 2026-07-04, not 2026-05-01",Alfa,,07:00,,,,8
007,,,,Beta,07:08,,,,,
007,,,2026-05-01,Alfa,,09:00,,,,
007,,,,Gama,09:20,,,,,
8,,,,Beta,,07:30,,,,
8,,,,Alfa,07:38,07:39,,,,
8,,,,Lyon,08:30,08:40,,,,
8,,,,Alfa,09:40,,,,,
""".encode()
FILES = {
    "awkward": lambda: (valley(), AWKWARD),
    "feed": lambda: (valley(), operators_feed("Europe/London")),
    **{
        path.stem: lambda path=path: (read_network(path.with_suffix(".yaml")), path.read_bytes())
        for path in FIXTURES.glob("*.csv")
    },
    **{path.stem: lambda path=path: (valley(), path.read_bytes()) for path in CASES.glob("gtfs-*.zip")},
}


def as_json(timetable):
    return msgspec.to_builtins({"trains": [MatchedTrain.of(train) for train in timetable.trains]})


def downloads(network, timetable):
    headings, rows = as_table(timetable, PlaceIndex(network))
    for write in (as_csv, as_xlsx):
        yield b"".join(write([Column(each, each) for each in headings], rows, ZoneInfo("UTC")))
    yield json.dumps(as_json(timetable)).encode()


def read(data):
    return parse_timetable(valley(), data, "day")[0]


@pytest.mark.parametrize("name", sorted(FILES))
def test_each_download_gives_the_same_timetable(name):
    network, data = FILES[name]()
    timetable, _ = parse_timetable(network, data, name)
    for download in downloads(network, timetable):
        assert parse_timetable(network, download, "download")[0] == timetable


def test_a_feed_that_was_stored_without_its_ids_keeps_its_way_of_counting_time():
    stored = Timetable(tuple(msgspec.structs.replace(train, elapsed=True) for train in read(AWKWARD).trains))
    assert all(read(download) == stored for download in downloads(valley(), stored))


def test_dates_say_when_a_train_runs():
    _, usual, holiday, _ = read(AWKWARD).trains
    may, july = date(2026, 5, 1), date(2026, 7, 4)
    assert usual.calendar == Calendar((1, 2, 3, 4, 5), date(2026, 1, 5), date(2026, 6, 26), (july,), (may,))
    assert holiday.calendar == Calendar((), added=(may,))


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        (b",2026-05-01,A", b",2026-05-04,A", "given twice for one day"),
        (b",2026-05-01,A", b",1.5.2026,A", "day:9: train 007: dates"),
        (b"05..2026", b"05..2025", "contradicts itself"),
        (b",no,", b",never,", "neither yes nor no"),
        (b"boarding", b"gtfs_trip", "not as it was downloaded"),
    ],
)
def test_a_bad_cell_is_named(old, new, cause):
    with pytest.raises(BadInput, match=cause):
        read(AWKWARD.replace(old, new))


def test_the_json_may_be_edited():
    document = as_json(read(AWKWARD))
    document["trains"][0]["runs"] = "Sat-Sun"
    document["trains"][1]["calls"][0]["departure"] = "06:55"
    freight, usual, *_ = read(json.dumps(document).encode()).trains
    assert (freight.calendar.days, usual.calls[0].departure) == ((6, 7), 6 * 3600 + 55 * 60)


@pytest.mark.parametrize(
    ("edit", "cause"),
    [
        (lambda each: each.update(next_offset=4), "one page"),
        (lambda each: each.update(offset=4), "one page"),
        (lambda each: each.update(preview=True), "unknown field `preview`"),
        (lambda each: each["trains"][1].update(runs="daily"), r"trains\[1\]: `runs` differs"),
        (lambda each: each["trains"].append(each["trains"][0]), "given twice"),
        (lambda each: each["trains"][1]["calls"][1].update(arrival=25_000), "earlier than"),
        (lambda each: each["trains"][1].update(speed=-1), "speed"),
        (lambda each: each["trains"][1].update(feed={"trip_id": "a", "timezone": "Mars"}), "gtfs_trip"),
    ],
)
def test_bad_json_is_refused_with_its_cause(edit, cause):
    document = as_json(read(AWKWARD))
    edit(document)
    with pytest.raises(BadInput, match=cause):
        read(json.dumps(document).encode())
