from msgspec import to_builtins

from ctc.timetable.comparison import compare
from tests.traffic.areas import read

HEADER = "train,station,arrival,departure,days\n"


def test_trains_are_added_removed_retimed_and_altered():
    same = "1,A,,6:00,1-5\n1,C,6:15,,\n1,A,,8:00,67\n1,C,8:15,,\n"
    old = same + "2,C,,7:00,\n2,A,7:15,,\n3,A,,9:00,\n3,C,9:15,,\n4,A,,10:00,\n4,B,10:10,,\n"
    new = (
        same + "3,A,,9:00,\n3,B,9:08,9:09,\n3,C,9:18,,\n4,A,,10:00,1-5\n4,B,10:10,,\n5,B,,7:00,\n5,A,7:10,,\n"
    )
    assert to_builtins(compare(read(old, header=HEADER)[0], read(new, header=HEADER)[0])) == {
        "added": [{"train": "5", "origin": "Požega", "destination": "Čačak"}],
        "removed": [{"train": "2", "origin": "Užice", "destination": "Čačak"}],
        "retimed": [{"train": "3", "station": "C", "before": 33300, "after": 33480}],
        "altered": [{"train": "3", "aspects": ["stops"]}, {"train": "4", "aspects": ["days"]}],
        "unchanged": 1,
    }
