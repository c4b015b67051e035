import pytest

from ctc.timetable.itinerary import itineraries
from stations.errors import BadInput
from tests.traffic.areas import line, line_of, read


def test_the_report_says_what_was_matched_and_what_was_not():
    timetable, report = read(
        "1,Paris,,1:00\n1,Cacak,6:00,6:01\n1,Pozzega,6:10,6:11\n1,Ужице,6:20,\n"
        "2,Paris,,7:00\n2,Lyon,9:00,\n"
        "3,B,,8:00\n"
        "4,B,,9:00\n4,Edge,9:10,9:11\n4,C,9:20,\n"
    )
    (train,) = timetable.trains
    assert (train.origin, train.destination) == ("Paris", "Užice")
    assert itineraries(line(), train)[0].enters_by == "WEST"
    assert [call.station for call in report.trains[0].calls] == ["A", "C"]
    assert [(place.name, place.place) for place in report.places[:2]] == [("Cacak", "A"), ("Ужице", "C")]
    assert [(place.name, place.calls, place.suggestion) for place in report.unmatched_places] == [
        ("Paris", 2, None),
        ("Pozzega", 1, "Požega"),
        ("Lyon", 1, None),
    ]
    assert {train.train: train.reason for train in report.unmatched_trains} == {
        "2": "it calls at no place of this network",
        "3": "it calls at Požega alone, with no way there or on",
        "4": "no way leads from E to C",
    }


def test_a_train_may_leave_for_an_unknown_place_and_come_back():
    timetable, _ = read("1,B,,6:00\n1,A,6:10,6:11\n1,Paris,7:00,7:10\n1,A,8:00,8:01\n1,B,8:10,\n")
    out, back = itineraries(line(), timetable.trains[0])
    assert (out.leaves_by, back.enters_by) == ("WEST", "WEST")


def test_a_timetable_for_another_line_is_refused():
    with pytest.raises(
        BadInput, match=r'(?s)no train of this timetable runs.*"Pozzega"; did you mean Požega'
    ):
        read("1,Paris,,6:00\n1,Pozzega,7:00,\n")


def test_names_that_differ_by_an_accent_are_told_apart_or_called_ambiguous():
    network = line_of("Kuća", "Kuča")
    timetable, _ = read("1,kuča,,6:00\n1,KUĆA,6:10,\n", network)
    assert [call.place for call in timetable.trains[0].calls] == ["B", "A"]
    with pytest.raises(BadInput, match='"Kuca" may be A or B'):
        read("1,Kuca,,6:00\n1,A,6:10,\n", network)


@pytest.mark.parametrize(
    ("rows", "warning"),
    [
        ("1,A,,6:00\n1,C,6:03,", "impossible running time from Čačak to Užice: 3 min, where it needs 8"),
        ("1,A,,6:00,9\n1,B,6:10,", 'Čačak has no track "9"'),
        ("1,A,,6:00,2,600\n1,B,6:10,", "Train 1 (600 m) is longer than A.2 (400 m)"),
        ("1,A,,6:00,,700\n1,B,6:10,", "Train 1 (700 m) fits no track at Čačak, where it starts"),
        ("1,Westtown,,6:00,,700\n1,B,6:20,6:30\n1,A,6:40,", "(700 m) fits no track at Požega"),
        ("1,A,,6:00\n1,H,6:05,\n1,A,6:20,", "must reverse at Požega, where it has no call"),
        ("1,A,,6:00,,,2\n1,B,6:10,\n2,C,,7:00\n2,A,7:20,", "cannot continue as 2: none starts at Požega"),
        ("1,Paris,,1:00\n1,B,6:00,", "its direction is a guess"),
        ("1,A,,6:00\n1,B,,\n1,C,6:20,", "has no time at B, so it does not stop"),
        ("1,A,,6:00\n1,B,6:10,\nPrinted today", "Row 4 has no station and no time"),
    ],
)
def test_warnings(rows, warning):
    _, report = read(rows, header="train,station,arrival,departure,track,length,continues\n")
    (given,) = report.warnings
    assert warning in given


def test_only_a_working_that_can_be_followed_is_kept():
    rows = "1,A,,6:00,2\n1,B,6:10,\n2,B,,6:30,9\n2,A,6:40,\n"
    timetable, _ = read(rows, header="train,station,arrival,departure,continues\n")
    assert [train.continues for train in timetable.trains] == ["2", None]
