import io
import zipfile
from datetime import UTC, date, datetime, timedelta
from pathlib import Path
from unittest.mock import ANY

import pytest

from ctc.simulation.day import railway_for_day, run_day
from ctc.timetable.importers import parse_timetable, read_timetable
from ctc.timetable.itinerary import itineraries
from ctc.timetable.model import Call, FeedStop, clock_time
from stations.errors import BadInput
from stations.reader import parse_network
from tests.networks import ACCEPTANCE, valley
from tests.traffic.areas import line_of

CASES = Path(__file__).parents[2] / "cases"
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


def read(changes=None, folder="", area=None):
    with zipfile.ZipFile(data := io.BytesIO(), "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        for name, text in (FEED | (changes or {})).items():
            if text is not None:
                archive.writestr(folder + name, text)
    return parse_timetable(area or network(), data.getvalue(), "feed.zip")


def edited(name, old, new):
    assert old in FEED[name]
    return {name: FEED[name].replace(old, new)}


def test_trips_become_trains():
    timetable, report = read()
    night, back, _ = timetable.trains
    assert night.calls[1:] == (
        Call("A", 86280, 86400, "A.2", feed=FeedStop("cac2", 2)),
        Call("B", 87000, 87000, feed=FeedStop("72001", 3)),
        Call("C", 87600, feed=FeedStop("uzi", 10)),
    )
    assert (night.feed.trip_id, night.feed.route_id) == ("night", "r")
    assert (night.number, night.category, night.origin, night.continues) == ("431", "Re", "Paris", "432")
    assert itineraries(network(), night)[0].enters_by == "WEST"
    assert [call.place for call in back.calls if call.stops] == ["C", "A"]
    assert [train.train for train in report.unmatched_trains] == ["9", "7"]
    assert report.warnings == ["The feed expired on 2026-01-31."]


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


def valley_feed(trips, stops="a,Alfa,44,20\nb,Beta,44,20.1\ng,Gama,44,20.2", area=None, **files):
    """Each trip is its row of trips.txt, with calls such as `a 6:00`."""
    rows = [
        f"{trip.split(',')[0]},{sequence},{stop},{time},{time}"
        for trip, calls in trips.items()
        for sequence, (stop, time) in enumerate(map(str.split, calls.split(",")))
    ]
    texts = {
        "stops": "stop_id,stop_name,stop_lat,stop_lon\n" + stops,
        "trips": "trip_id,route_id,service_id,block_id,trip_short_name,trip_headsign\n" + "\n".join(trips),
        "stop_times": "trip_id,stop_sequence,stop_id,arrival_time,departure_time\n" + "\n".join(rows),
        "calendar": FEED["calendar.txt"].splitlines()[0]
        + "\nall,1,1,1,1,1,1,1,20260101,99991231\nwork,1,1,1,1,1,0,0,20260101,20261231",
        "calendar_dates": "service_id,date,exception_type\nwork,20260107,2\nfair,20260111,1",
    }
    return read({f"{name}.txt": text for name, text in (texts | files).items()}, area=area or valley())


def test_a_block_over_two_services_runs_on_time():
    timetable, _ = read_timetable(valley(), CASES / "gtfs-block-over-two-services.zip")
    tuesday, saturday = date(2027, 1, 5), date(2027, 1, 9)
    assert [train.continues for train in timetable.runs_on(tuesday)[:4]] == ["102", "103", "104", None]
    assert [train.continues for train in timetable.runs_on(saturday)] == ["104", None, "204", None]
    day = run_day(railway_for_day(valley(), timetable, tuesday), tuesday)
    assert (len(day.journeys), day.stuck, round(day.total_delay / 60)) == (8, [], 0)


def test_a_block_is_linked_for_each_date():
    timetable, report = valley_feed(
        {
            "1,r,all,x": "a 6:00,b 6:10",
            "2,r,work,x": "b 7:00,a 7:10",
            "away,r,fair,x": "p 8:00,q 8:10",
            "3,r,all,x": "b 9:00,g 9:10",
        },
        "a,Alfa\nb,Beta\ng,Gama\np,Paris\nq,Lyon",
    )
    for day in (date(2026, 1, 1) + timedelta(step) for step in range(400)):
        is_workday = day.year == 2026 and day.weekday() < 5 and day != date(2026, 1, 7)
        expected = "2" if is_workday else None if day == date(2026, 1, 11) else "3"
        assert [train.continues for train in timetable.runs_on(day) if train.number == "1"] == [expected]
    assert report.warnings == []


def test_linked_trips_overrule_the_block_on_the_days_that_both_run():
    timetable, report = valley_feed(
        {
            "1,r,all,x": "a 6:00,b 6:10",
            "2,r,all,x": "b 7:00,a 7:10",
            "3,r,work": "b 8:00,g 8:10",
            "4,r,all": "a 23:40,b 23:50",
            "5,r,all": "b 0:10,g 0:20",
        },
        transfers="from_trip_id,to_trip_id,transfer_type\n1,3,4\n2,4,1\n4,5,5\n3,gone,4",
    )
    for day, after_1 in ((date(2026, 3, 2), "3"), (date(2026, 3, 7), "2")):
        links = {train.number: train.continues for train in timetable.runs_on(day) if train.continues}
        assert links == {"1": after_1, "4": "5"}
    assert not any("overlap" in warning for warning in report.warnings)


def test_trips_of_a_block_that_overlap_are_not_linked():
    timetable, report = valley_feed({"1,r,all,x": "a 6:00,b 6:10", "2,r,all,x": "b 6:05,g 6:15"})
    assert timetable.trains[0].continues is None
    assert "1 and 2 share a block but overlap" in report.warnings[0]


def test_trams_and_metros_are_no_trains_beside_a_railway():
    timetable, report = read_timetable(valley(), CASES / "gtfs-tram-and-metro.zip")
    assert [train.number for train in timetable.trains] == ["101"]
    assert [train.train for train in report.unmatched_trains] == ["tram1", "metro1", "bus1"]


@pytest.mark.parametrize(("kept", "other"), [(109, 401), (2, 900), (100, 714), (1, 0), (0, 3)])
def test_the_most_railway_like_routes_make_the_trains(kept, other):
    trips = {"1,r,all": "a 6:00,b 6:10", "2,s,all": "a 7:00,b 7:10"}
    timetable, report = valley_feed(trips, routes=f"route_id,route_type\nr,{kept}\ns,{other}")
    assert [train.number for train in timetable.trains] == ["1"]
    assert bool(report.warnings) == (kept < 2)


def test_a_stop_with_no_boarding_keeps_its_wait_or_its_passing_time():
    timetable, _ = read_timetable(valley(), CASES / "gtfs-no-boarding.zip")
    waits, passes = (itineraries(valley(), train)[0].waypoints for train in timetable.trains)
    assert (waits[1].stops, clock_time(waits[1].arrival), clock_time(waits[1].departure)) == (
        True,
        "06:36",
        "06:46",
    )
    assert [(point.stops, clock_time(point.departure)) for point in passes] == [
        (False, "08:30"),
        (False, "08:36"),
        (False, "08:42"),
    ]


def test_a_number_in_the_route_s_name_is_the_train_s():
    timetable, _ = read_timetable(valley(), CASES / "gtfs-number-in-the-route.zip")
    assert [(train.number, train.category) for train in timetable.trains] == [("2101", "Re"), ("540", "IC")]


@pytest.mark.parametrize(
    ("route", "trips", "expected"),
    [
        ("IC540 Avala,", ["t,r,all"], [("540", "IC")]),
        ("2101,Alfa - Beta", ["t,r,all"], [("2101", "")]),
        ("Re,2101 Alfa - Beta", ["t,r,all"], [("2101", "Re")]),
        ("Re 2101,", ["t,r,all,,2101"], [("2101", "Re")]),
        ("Re 2101,", ["t,r,work", "u,r,fair"], [("2101", "Re")] * 2),
        ("RB 25,", ["t,r,all", "u,r,work"], [("t", "RB 25"), ("u", "RB 25")]),
        ("RB 25,", ["t,r,all,,4711"], [("4711", "RB 25")]),
        ("TER,", ["t,r,all,,,86012"], [("86012", "TER")]),
    ],
)
def test_a_train_s_number_is_told_from_a_line_s(route, trips, expected):
    routes = f"route_id,route_short_name,route_long_name\nr,{route}"
    timetable, _ = valley_feed(dict.fromkeys(trips, "a 6:00,b 6:10"), routes=routes)
    assert [(train.number, train.category) for train in timetable.trains] == expected


def test_times_are_converted_from_the_feed_s_zone_in_every_season():
    timetable, report = valley_feed({"1,r,all": "a 6:00,b 6:10"}, agency="agency_timezone\nUTC")
    (train,) = timetable.trains
    assert clock_time(train.first_time) == "07:00"
    assert "converted from UTC" in report.warnings[0]
    for month, day in ((1, 5), (3, 29), (7, 1), (10, 25)):
        leaves = train.moment(date(2026, month, day), train.first_time, "Europe/Belgrade")
        assert leaves == datetime(2026, month, day, 6, tzinfo=UTC).timestamp()


def test_a_train_that_the_zone_puts_before_midnight_is_the_day_before_s():
    trips = {"1,r,fair,x": "a 0:30,b 0:40", "2,r,fair,x": "b 1:10,a 1:20"}
    timetable, _ = valley_feed(trips, agency="agency_timezone\nEurope/Sofia")
    first, second = timetable.runs_on(day := date(2026, 1, 10))
    assert (clock_time(first.first_time), first.continues, clock_time(second.first_time)) == (
        "23:30",
        "2",
        "24:10",
    )
    assert second.feed.service_date(day) == date(2026, 1, 11)
    leaves = second.moment(day, second.first_time, "Europe/Belgrade")
    assert leaves == datetime(2026, 1, 10, 23, 10, tzinfo=UTC).timestamp()


@pytest.mark.parametrize(
    ("files", "warning"),
    [
        ({"feed_info": "feed_end_date\n20260201"}, "The feed expired on 2026-02-01."),
        (
            {"calendar": None, "calendar_dates": "service_id,date,exception_type\nall,20990101,1"},
            "before 2099",
        ),
    ],
)
def test_a_feed_that_is_not_in_force_is_warned_of(files, warning):
    (given,) = valley_feed({"1,r,all": "a 6:00,b 6:10"}, **files)[1].warnings
    assert warning in given


@pytest.mark.parametrize(
    ("stops", "place"),
    [
        ("BET,Bethlehem,48,16", None),
        ("BET,Bethlehem,44,20.3\nb,Beta,44,20.1", None),
        ("BET,Bethlehem\nb,Beta", None),
        ("BET,Beta,48,16\nb,Beta,44,20.1", None),
        ("BET,Gama,44,20.2", "GAM"),
        ("BET,Middle,44,20.1", "BET"),
        ("BET,Middle,0,0", "BET"),
    ],
)
def test_a_stop_elsewhere_is_not_taken_for_a_place_of_its_id_or_name(stops, place):
    _, report = valley_feed({"1,r,all": "a 6:00,BET 6:20"}, "a,Alfa,44,20\n" + stops)
    assert [each.place for each in report.places] == ["ALF", *filter(None, [place])]
    assert any("lies elsewhere" in warning for warning in report.warnings) == (place is None)


def test_the_network_s_own_positions_tell_a_namesake():
    text = (ACCEPTANCE / "valley.yaml").read_text(encoding="utf-8")
    area = parse_network(text.replace("name: Beta,", "name: Beta, lat: 44, lon: 20.1,"))
    timetable, _ = valley_feed({"1,r,all": "a 6:00,b 9:00"}, "a,Alfa,44,20\nb,Beta,48,16", area)
    assert "BET" not in [call.place for call in timetable.trains[0].calls]
    assert timetable.trains[0].calls[0].feed.position == (44, 20)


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
        (edited("agency.txt", "Zagreb", "Zagrab"), 'agency.txt:2: agency_timezone "Europe/Zagrab" is not'),
        (edited("stops.txt", "Užice", "Užicce"), "stop_times.txt:2: train 431: the network has no place"),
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
    assert trains["600"].calls[0] == Call("C", None, 5 * 3600, feed=ANY)
    assert trains["600"].category == "IR"
    assert itineraries(area, trains["640"])[0].enters_by == "EAST"


@needs_feeds
def test_the_specification_s_sample():
    aliases = (("A", "STAGECOACH"), ("B", "BEATTY_AIRPORT"))
    area = line_of("Start", "Airport", aliases=aliases, timezone="America/Los_Angeles")
    timetable, _ = read_timetable(area, FEEDS / "sample-feed-1.zip")
    shuttles = [train for train in timetable.runs_on(date(2007, 6, 5)) if train.number.startswith("STBA")]
    assert [train.calls[0].departure for train in shuttles] == list(range(6 * 3600, 22 * 3600, 1800))
    assert timetable.runs_on(date(2007, 6, 4)) == []
