import io
import zipfile
from datetime import date
from pathlib import Path

import pytest

from ctc.timetable.importers import parse_timetable, read_timetable
from ctc.timetable.itinerary import itineraries
from ctc.timetable.model import Call, clock_time
from stations.errors import BadInput
from tests.traffic.areas import line_of

FEEDS = Path(__file__).parents[4] / "shared" / "data" / "gtfs"
needs_feeds = pytest.mark.skipif(not FEEDS.is_dir(), reason="the public feeds are not beside the checkout")

FEED = {
    "agency.txt": "agency_name,agency_timezone\nRail,Europe/Zagreb\n",
    "routes.txt": "route_id,route_short_name,route_type\nr,Re,106\nb,Bus,3\n",
    "stops.txt": """stop_id,stop_name,parent_station,platform_code
paris,Paris,,
cac,Čačak,,
cac2,Peron 2,cac,2
mla,Mlađevo,,
72001,Somewhere else,,
uzi,Užice,,
lyon,Lyon,,
""",
    "calendar.txt": "service_id,monday,tuesday,wednesday,thursday,friday,saturday,sunday,"
    "start_date,end_date\nwork,1,1,1,1,1,0,0,20260101,20260131\n",
    "calendar_dates.txt": "service_id,date,exception_type\n"
    "work,20260107,2\nwork,20260110,1\nfair,20260111,1\n",
    "trips.txt": """route_id,service_id,trip_id,trip_short_name,block_id
r,work,night,431,x
r,work,back,432,x
r,fair,special,431,
r,work,abroad,9,
b,work,coach,7,
""",
    "stop_times.txt": """trip_id,stop_sequence,stop_id,arrival_time,departure_time,pickup_type,drop_off_type
night,10,uzi,24:20:00,24:20:00
night,1,paris,18:00:00,18:00:00
night,2,cac2,23:58:00,24:00:00
night,3,72001,,
back,1,uzi,24:40:00,24:40:00
back,2,mla,24:50:00,24:50:00,1,1
back,3,cac,24:55:00,24:55:00
special,1,cac,8:00:00,8:00:00
special,2,uzi,8:20:00,8:20:00
abroad,1,paris,8:00:00,8:00:00
abroad,2,lyon,9:00:00,9:00:00
coach,1,cac,8:00:00,8:00:00
coach,2,uzi,9:00:00,9:00:00
""",
}


def network():
    return line_of("Čačak", "Požega", "Užice", aliases=(("B", "72001"),))


def read(changes=None, folder=""):
    with zipfile.ZipFile(data := io.BytesIO(), "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        for name, text in (FEED | (changes or {})).items():
            if text is not None:
                archive.writestr(folder + name, text)
    return parse_timetable(network(), data.getvalue(), "feed.zip")


def edited(name, old, new):
    assert old in FEED[name]
    return {name: FEED[name].replace(old, new)}


def test_trips_become_trains():
    timetable, report = read()
    night, back, _ = timetable.trains
    assert night.calls[1:] == (Call("A", 86280, 86400, "A.2"), Call("B", 87000, 87000), Call("C", 87600))
    assert (night.number, night.category, night.origin, night.continues) == ("431", "Re", "Paris", "432")
    assert itineraries(network(), night)[0].enters_by == "WEST"
    assert [call.place for call in back.calls] == ["C", "A"]
    assert [train.train for train in report.unmatched_trains] == ["9", "7"]
    assert report.warnings == []


def test_calendars_and_their_exceptions():
    timetable, report = read()

    def running(day):
        return [(train.number, train.origin) for train in timetable.runs_on(date(2026, 1, day))]

    assert running(6) == running(10) == [("431", "Paris"), ("432", "Užice")]
    assert running(7) == running(17) == []
    assert running(11) == [("431", "Čačak")]
    assert timetable.runs_on(date(2026, 2, 2)) == []
    assert report.trains[0].runs == "Mon–Fri, 2026-01-01 to 2026-01-31, 2 exceptions"


def test_trips_that_share_a_name_and_a_day_get_numbers_of_their_own():
    timetable, _ = read(edited("calendar_dates.txt", "fair,20260111", "fair,20260112"))
    assert [train.number for train in timetable.trains] == ["431", "432", "431-2"]


def test_a_frequency_gives_a_train_for_each_departure_before_its_end():
    timetable, _ = read(
        {"frequencies.txt": "trip_id,start_time,end_time,headway_secs\nspecial,9:00:00,10:00:00,1800"}
    )
    repeated = [(train.number, clock_time(train.calls[-1].arrival)) for train in timetable.trains[2:]]
    assert repeated == [("431-0900", "09:20"), ("431-0930", "09:50")]


def test_a_folder_and_a_zipped_folder_read_the_same(tmp_path):
    for name, text in FEED.items():
        (tmp_path / name).write_text(text.replace("\n", "\r\n"), encoding="utf-8-sig")
    assert read_timetable(network(), tmp_path) == read(folder="My feed/") == read()


def test_another_time_zone_is_warned_of():
    _, report = read(edited("agency.txt", "Europe/Zagreb", "Europe/Sofia"))
    assert 'time zone is "Europe/Sofia"' in report.warnings[0]


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({"trips.txt": None}, "it lacks trips.txt"),
        ({"calendar.txt": None, "calendar_dates.txt": None}, "it lacks calendar.txt or calendar_dates.txt"),
        ({"stops.txt": "stop_id,stop_name\n1,Oslo"}, 'none of its stops ("Oslo"'),
        (
            edited("stop_times.txt", "stop_sequence", "order"),
            "stop_times.txt:1: there is no column stop_sequence",
        ),
        (edited("stop_times.txt", "23:58:00", "late"), 'stop_times.txt:4: arrival_time "late" is not a time'),
        (edited("stop_times.txt", "23:58:00", "17:00:00"), "stop_times.txt:4: 17:00 is earlier"),
        (edited("stop_times.txt", "cac2", "cac9"), 'stop "cac9" is not in stops.txt'),
        (edited("stop_times.txt", "24:55:00,24:55:00", ","), "first and last stops must have a time"),
        (edited("trips.txt", "back", "home"), 'trip "back" is not in trips.txt'),
        (edited("calendar.txt", "20260131", "20260231"), 'calendar.txt:2: end_date "20260231" is not a date'),
        ({"frequencies.txt": "trip_id,start_time,end_time,headway_secs\nback,0:00,99:00,0"}, "1 or more"),
        (
            {"frequencies.txt": "trip_id,start_time,end_time,headway_secs\nback,0:00,99:00,1"},
            "limit of 20,000",
        ),
    ],
)
def test_a_bad_feed_is_refused_with_the_cause(changes, cause):
    with pytest.raises(BadInput) as refusal:
        read(changes)
    assert cause in str(refusal.value)


def test_a_feed_that_unpacks_too_large_is_refused_unread():
    with pytest.raises(BadInput, match="unpacked: is larger than the limit of 128 MB"):
        read({"stop_times.txt": bytes(129 * 2**20)})


@needs_feeds
def test_caltrain():
    names = ("San Francisco Caltrain", "22nd St Caltrain", "Bayshore Caltrain")
    area = line_of(*names, timezone="America/Los_Angeles", apart=1500)
    timetable, report = read_timetable(area, FEEDS / "caltrain-2017.zip")
    assert len(report.trains) + len(report.unmatched_trains) == 188
    # Weekdays, Saturdays and Sundays; Labor Day ran as a Sunday.
    days = (date(2017, 9, 5), date(2017, 9, 9), date(2017, 9, 10), date(2017, 9, 4))
    assert [len(timetable.runs_on(day)) for day in days] == [92, 28, 24, 24]
    (last,) = (train for train in timetable.trains if train.number == "198")
    (visit,) = itineraries(area, last)
    assert (clock_time(visit.begins), visit.enters_by, visit.leaves_by) == ("24:05", None, "EAST")


@needs_feeds
def test_macedonian_railways():
    area = line_of("Скопје", "Зелениково", "Велес", timezone="Europe/Skopje")
    timetable, report = read_timetable(area, FEEDS / "mzi.zip")
    assert len(report.trains) + len(report.unmatched_trains) == 16
    trains = {train.number: train for train in timetable.trains}
    assert trains["600"].calls[0] == Call("C", None, 5 * 3600)
    assert itineraries(area, trains["640"])[0].enters_by == "EAST"


@needs_feeds
def test_the_specification_s_sample():
    area = line_of("Start", "Airport", aliases=(("A", "STAGECOACH"), ("B", "BEATTY_AIRPORT")))
    timetable, _ = read_timetable(area, FEEDS / "sample-feed-1.zip")
    shuttles = [train for train in timetable.runs_on(date(2007, 6, 5)) if train.number.startswith("STBA")]
    assert [train.calls[0].departure for train in shuttles] == list(range(6 * 3600, 22 * 3600, 1800))
    assert timetable.runs_on(date(2007, 6, 4)) == []
