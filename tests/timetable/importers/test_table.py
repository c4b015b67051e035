"""CSV files and workbooks, as people save them."""

import io
import zipfile
from datetime import time, timedelta

import openpyxl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from ctc.timetable.importers import MAX_FILE, parse_timetable
from ctc.timetable.model import Calendar, Call, Timetable, Train
from stations.errors import BadInput
from tests.traffic.areas import line, line_of, read

PLAIN = """train,category,days,station,arrival,departure,track,length,speed
101,fast,12345,Čačak,,23:50,2,200,90
101,fast,12345,Mlađevo,23:55,23:55,,200,90
101,fast,12345,Požega,23:59,24:01,1,200,90
101,fast,12345,Užice,24:10,,,200,90
"""
SERBIAN = """Ред вожње 2026;;;

ВОЗ;Врста;Дани;Станица;Долазак;Полазак;Колосек;Дужина (m);Брзина
101;fast;1-5;ЧАЧАК;-;23.50;2;200 m;90
;;;Млађево;;23.55;;;
;;;;;;;;
;;;пожега;23.59;0.01;1;;
;;;Ужице;0.10;;;;
"""
CALLS = (
    Call("A", None, 85800, "A.2"),
    Call("H", 86100, 86100),
    Call("B", 86340, 86460, "B.1"),
    Call("C", 87000),
)
EXPECTED = Timetable(
    (Train("101", CALLS, "fast", 200, 90, None, Calendar((1, 2, 3, 4, 5)), "Čačak", "Užice"),)
)


def parsed(data):
    return parse_timetable(line(), data, "day")[0]


@pytest.mark.parametrize(
    "data",
    [
        *[PLAIN.encode(encoding) for encoding in ("utf-8", "utf-8-sig", "utf-16", "cp1250")],
        *[SERBIAN.encode(encoding) for encoding in ("utf-8", "utf-16-le", "cp1251")],
        PLAIN.replace(",", "\t").replace("\n", "\r\n").encode(),
        (PLAIN + ",,,,,,,,\n" * 250_000).encode(),
        ("sep=;\n" + PLAIN.replace(",", " ; ")).encode(),
        PLAIN.replace("Čačak", "CACAK").replace("Mlađevo", "mladjevo").replace("Užice", "c").encode(),
        PLAIN.replace("Požega", '"Železnička stanica Požega"').replace("101,", "101.0,").encode(),
        PLAIN.replace("101,fast,12345,Už", "1.01E+02,Fast,12 345,Už").replace("101,", "１０１,", 1).encode(),
        PLAIN.replace("train,", "Voz,")
        .replace("station,arrival,departure", "Stanica,Dolazak,Polazak")
        .encode(),
        PLAIN.replace("101,fast,12345,Pož", PLAIN.splitlines()[0] + "\n101,fast,12345,Pož").encode(),
        PLAIN.replace("23:59,24:01,1,", "23:59,,1,,\n101,,,Požega,,24:01,,").encode(),
    ],
    ids=lambda _: "",
)
def test_a_file_reads_the_same_however_it_is_saved(data):
    assert parsed(data) == EXPECTED


def workbook(*sheets):
    book = openpyxl.Workbook()
    book.active.append(["Notes, on a sheet of their own"])
    for rows in sheets:
        sheet = book.create_sheet()
        for row in rows:
            sheet.append(row)
    book.save(data := io.BytesIO())
    return data.getvalue()


@pytest.mark.parametrize(
    "cell",
    [
        lambda h, m: f"{h}:{m:02}",
        lambda h, m: time(h % 24, m),
        lambda h, m: timedelta(hours=h, minutes=m),
        lambda h, m: (h * 60 + m) / 1440,
        lambda h, m: float(f"{h}.{m:02}"),
    ],
    ids=["text", "time", "duration", "fraction", "typed with a dot"],
)
def test_a_workbook_s_times(cell):
    rows = [["Timetable"], [], [None, *PLAIN.splitlines()[0].split(",")]]
    rows.append([None, 101, "fast", 12345, "Čačak", None, cell(23, 50), 2, 200, 90.0])
    rows.append([None, None, None, None, "Mlađevo", cell(23, 55)])
    rows.append([None, 101, None, None, "Požega", cell(23, 59), cell(24, 1), 1])
    rows.append([None, 101, None, None, "Užice", cell(24, 10)])
    assert parsed(workbook(rows)) == EXPECTED


def test_every_sheet_with_the_header_is_read_and_a_fault_names_its_sheet():
    def sheet(number, arrival):
        return [
            ["train", "station", "arrival", "departure"],
            [number, "A", None, "6:00"],
            [number, "B", arrival],
        ]

    assert [train.number for train in parsed(workbook(sheet(1, "6:10"), sheet(2, "6:10"))).trains] == [
        "1",
        "2",
    ]
    with pytest.raises(BadInput, match=r"day, sheet Sheet2:3: train 2: arrival \"soon\""):
        parsed(workbook(sheet(1, "6:10"), sheet(2, "soon")))


@pytest.mark.parametrize(
    ("written", "days"),
    [
        (("11", "11111", "1"), [(6, 7), (3, 4, 5, 6, 7), (7,)]),
        (("10", "1111100", "Mon"), [(6,), (1, 2, 3, 4, 5), (1,)]),
        (("1", "67", "1-5"), [(1,), (6, 7), (1, 2, 3, 4, 5)]),
    ],
)
def test_day_masks_may_have_lost_their_leading_zeros(written, days):
    rows = "".join(f"{number},A,,6:00,{text}\n{number},B,6:10,\n" for number, text in enumerate(written))
    header = "train,station,arrival,departure,days\n"
    assert [train.calendar.days for train in read(rows, header=header)[0].trains] == days


def test_a_day_that_may_be_a_mask_or_a_list_is_refused():
    with pytest.raises(BadInput, match=r':2: train 1: days "1" may be Monday'):
        read("1,A,,6:00,1\n2,A,,7:00,11\n3,A,,8:00,67", header="train,station,arrival,departure,days\n")


def test_a_workbook_s_numbers_keep_the_zeros_that_it_shows_or_dropped():
    book = openpyxl.Workbook()
    for row in (
        ["train", "days", "station", "arrival", "departure"],
        [7, 1, "A", None, 5],
        [7, None, "C", 45],
    ):
        book.active.append(row)
    book.active.append([7, None, "Easttown", 105])
    book.active["B2"].number_format = "0000000"
    book.save(data := io.BytesIO())
    (train,) = parsed(data.getvalue()).trains
    assert (train.calendar.days, [call.earliest / 60 for call in train.calls]) == ((7,), [5, 45, 65])


def test_a_western_code_page_is_read_as_such():
    rows = "train,station,arrival,departure\n1,Lausanne,,6:00\n1,Genève,6:10,"
    timetable, _ = parse_timetable(line_of("Lausanne", "Genève"), rows.encode("cp1252"), "day")
    assert timetable.trains[0].destination == "Genève"


def test_one_number_may_run_differently_on_different_days():
    header = "train,days,station,arrival,departure\n"
    rows = "1,1-5,A,,6:00\n1,,B,6:10,\n1,67,A,,8:00\n1,,C,8:20,\n"
    _, report = read(rows, header=header)
    assert [(train.runs, train.destination) for train in report.trains] == [
        ("Mon–Fri", "Požega"),
        ("Sat, Sun", "Užice"),
    ]
    with pytest.raises(BadInput, match=r"day\.csv:4: train 1: it is given twice for one day"):
        read(rows.replace("67", "567"), header=header)


def test_all_faults_are_reported_at_once_with_their_lines():
    with pytest.raises(BadInput) as refusal:
        read("1,A,,6:00\n1,B,5:50,\n2,A,,6:61\n2,,7:00,\n")
    assert str(refusal.value).splitlines() == [
        "day.csv:3: train 1: at B, 05:50 is earlier than the time before it, 06:00;"
        " list its calls in running order",
        'day.csv:4: train 2: departure "6:61" is not a possible time',
        "day.csv:5: train 2: the row names no station",
    ]


def zipped(name, content):
    with zipfile.ZipFile(data := io.BytesIO(), "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        archive.writestr(name, content)
    return data.getvalue()


@pytest.mark.parametrize(
    ("make", "cause"),
    [
        (lambda: b" \n", "the file is empty"),
        (lambda: b"train,station,arrival,departure\n", "no calls below the header"),
        (lambda: b"train;station;arrival;depature\n1;A;;6:00", ":1: there is no column departure"),
        (lambda: b"hello", "no header was found"),
        (lambda: b"train,voz,station,arrival,departure\n", '"train" and "voz" both mean train'),
        (lambda: PLAIN.replace("23:50", "23,50").encode(), ":2: the row has more cells"),
        (lambda: PLAIN.replace("Čačak", '"Čačak').encode(), ":2: a cell never ends"),
        (lambda: PLAIN.replace("23:55,,200", "23:55,,300").encode(), 'length "300" differs'),
        (lambda: PLAIN.replace("Čačak", "#REF!").encode(), ":2: station holds the spreadsheet's error"),
        (lambda: (PLAIN + "101,,,Čačak,,25:00").encode(), ":6: train 101: it starts a second time"),
        (lambda: PLAIN.replace("Čačak", "x" * 200).encode(), "station is longer than 100"),
        (lambda: PLAIN.replace("23:5", "x").encode() * 30, "reading stopped after 50 problems"),
        (lambda: b"\xd0\xcf\x11\xe0" + bytes(100), "old or password-protected Excel"),
        (lambda: workbook()[:300], "damaged or cut short"),
        (lambda: zipped("xl/workbook.xml", "<"), "the workbook is damaged"),
        (lambda: zipped("xl/workbook.xml", bytes(65 * 2**20)), "unpacked: is larger than the limit of 64 MB"),
        (lambda: PLAIN.encode() + b"\n" * 5_000_000, "more lines than the limit"),
        (lambda: bytes(MAX_FILE + 1), "larger than the limit of 32 MB"),
    ],
)
def test_a_bad_file_is_refused_with_the_cause(make, cause):
    with pytest.raises(BadInput) as refusal:
        parsed(make())
    assert cause in str(refusal.value)


@settings(max_examples=300, derandomize=True, deadline=None)
@given(st.integers(0, len(PLAIN)), st.integers(0, 6), st.text('019:.,;-"\n AHč\0', max_size=5))
def test_a_damaged_file_is_read_or_refused_and_never_crashes(at, cut, typed):
    try:
        timetable = parsed((PLAIN[:at] + typed + PLAIN[at + cut :]).encode())
    except BadInput as refusal:
        assert all(problem.file == "day" for problem in refusal.problems)
    else:
        for train in timetable.trains:
            times = [time for call in train.calls for time in (call.earliest, call.latest)]
            assert times == sorted(times)
