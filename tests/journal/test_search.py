import csv
import io
import json
import random
from datetime import datetime
from importlib import import_module
from typing import get_args
from zoneinfo import ZoneInfo

import openpyxl
import pytest
from asgiref.sync import async_to_sync
from django.apps import apps

from ctc.control.area import NewTimetable
from ctc.engine.recording.records import content
from ctc.engine.rpc.protocol import Submit, WithdrawDecision
from ctc.journal import search, sheets
from ctc.journal.cross_references import RouteUsers
from ctc.journal.events import EventKind
from ctc.journal.index import Index, members
from ctc.journal.journal import KINDS
from ctc.journal.models import Entry
from ctc.journal.subjects import NamedSubjects
from ctc.timetable.model import Timetable
from ctc.traffic.advice.decisions import Decide, Withdraw
from ctc.traffic.advice.measures import GoFirst, Hold
from ctc.traffic.regulation import Leg

pytestmark = pytest.mark.rule("O3")

BELGRADE = ZoneInfo("Europe/Belgrade")
FORMULAS = ["=1+1", "+1", "-1", "@SUM(A1)", " =1", "\t=1", "\r=1", "a;=1+1", "＝1"]


def summaries(office, **query):
    return [event["summary"] for event in office.get("journal", **query)["events"]]


def test_the_index_finds_what_reading_every_entry_would(morning):
    morning.wait(900)
    morning.restart(afresh=True)  # the clock goes back
    morning.wait(400)
    index, chance = Index("resnik-valjevo"), random.Random(3)
    entries = [(each.seq, each.time, each.found_by) for each in index.entries(index.everything())]
    assert sorted(time for _, time, _ in entries) != [time for _, time, _ in entries]
    sizes = set()
    for _ in range(80):
        picks = [chance.choice(list(chance.choice(entries)[2].items())) for _ in range(chance.randint(0, 2))]
        wanted = {facet: chance.choice(values) for facet, values in picks}
        start, end = sorted(chance.choice(entries)[1] for _ in range(2))
        expected = [
            seq
            for seq, time, subjects in entries
            if start <= time < end
            and all(value in subjects.get(facet, ()) for facet, value in wanted.items())
        ]
        assert list(members(search.select(index, wanted, start, end))) == expected
        sizes.add(len(expected))
    assert len(sizes) > 20


def test_a_route_is_found_by_the_train_that_then_takes_it(morning):
    morning.wait(1800)
    meant_for, taken = {}, 0
    for entry in Entry.objects.order_by("seq"):
        trains = json.loads(entry.subjects).get("train", [])
        verb, start, *_ = [*entry.content["input"].get("text", "").split(), "", ""]
        if verb == "route":
            [meant_for[start]] = trains
        for name, view in entry.content["changes"].items():
            if view.get("route") == "occupied" and name in meant_for:
                assert meant_for.pop(name) in trains
                taken += 1
    assert taken > 10


def test_a_train_finds_a_dispatchers_refusals_and_routes_set_out_of_turn(morning):
    morning.command("take BRE", "ars BRE off")
    morning.send("route BRE.Au BRE.So1")  # 7102 stands there
    morning.send("queue BRE.So2 BRE-BAR")
    morning.command("route BRE.Au BRE.So2", "lighting BRE night")
    assert summaries(morning, train="7103", user="anna") == [
        "anna: route BRE.Au BRE.So2",
        "anna: queue BRE.So2 BRE-BAR",
        *summaries(morning, kind="refusal"),
    ]


def test_a_train_finds_the_routes_that_were_set_and_queued_long_before_it_came(office):
    office.start()
    office.command("take ALF", "take BET", "take GAM", "route BET.Au BET.So1", "route GAM.Au GAM.So1")
    office.wait(30)
    office.command("release GAM.Au", "queue ALF.So1 ALF-BET")
    office.wait(30)
    office.start()  # the engine forgets nothing
    office.instruct("place 77 ALF.1 ALF.So1")
    office.wait(900)
    assert office["BET.1"]["train"] == "77"
    found = office.get("journal", train="77", user="anna")["events"]
    assert [each["command"] for each in found] == ["queue ALF.So1 ALF-BET", "route BET.Au BET.So1"]
    assert all(each["trains"] == ["77"] for each in found)


def test_decisions_are_found_by_their_trains_and_stations(morning):
    morning.wait(60)
    station = next(call for call in morning.get("trains/610")["calls"] if call["station"] == "LAJ")
    where = {"train": "610", "station": "LAJ"}
    for change in (
        {"kind": "hold", "until": station["departure"] + 600},
        {"kind": "track", "track": "LAJ.3"},
    ):
        assert morning.post("decisions", change=change | where).json()["accepted"]
    first, _ = morning.writer.railway.service.decisions.in_force()
    morning.ask(WithdrawDecision(str(first.id), "mira"))
    assert len(summaries(morning, kind="decision", **where)) == 3
    assert len(summaries(morning, kind="decision", element="LAJ.3")) == 1
    assert summaries(morning, kind="decision", station="BRE") == []


def test_advice_is_found_by_both_trains_and_both_meeting_places():
    named = NamedSubjects([("BET", "Beta"), ("BJ", "Beta Junction"), ("GAM", "Gama")])
    measure = GoFirst(Leg("IC 4 2026-03-02", 1), Leg("102 2026-03-02 2", 0))
    given = content(Decide("ars", "Cross IC 4 and 102 at Beta Junction instead of Gama", (measure,)))["input"]
    assert (list(named.trains(given)), list(named.stations(given))) == (["IC 4", "102"], ["BJ", "GAM"])


def test_an_upload_is_filed_under_timetable(office):
    office.start()
    office.ask(Submit(NewTimetable(Timetable(), "petra", "day.csv")))
    assert summaries(office, kind="timetable") == ["petra put day.csv in force (trains: 0)."]
    assert summaries(office, kind="system", user="petra") == []


def test_the_migration_finds_what_entries_were_stored_without(office, monkeypatch):
    """The entries are written as the release before cross-references wrote them."""
    with monkeypatch.context() as old:
        old.setitem(KINDS, "NewTimetable", "system")
        old.setattr(RouteUsers, "note", lambda *_: ())
        old.setattr(NamedSubjects, "trains", lambda *_: ())
        old.setattr(NamedSubjects, "stations", lambda *_: ())
        office.start()
        office.ask(Submit(NewTimetable(Timetable(), "petra", "day.csv")))
        office.writer.annotate(Decide("anna", "Hold 77 at Beta until 07:05", (Hold("77 2026-03-02", 1, 0),)))
        office.writer.annotate(Withdraw("anna", "Hold 77 at Beta until 07:05", 1))
        office.command("take ALF", "take BET", "route BET.Au BET.So1", "route ALF.So1 ALF-BET")
        office.instruct("place 77 ALF.1 ALF.So1")
        office.wait(900)
    assert summaries(office, train="77", station="BET", user="anna") == []
    import_module("ctc.journal.migrations.0008_cross_references").refer_to_stored_entries(apps, None)
    assert {
        "anna decided: Hold 77 at Beta until 07:05.",
        "anna withdrew: Hold 77 at Beta until 07:05.",
        "anna: route BET.Au BET.So1",
    } <= set(summaries(office, train="77", station="BET", user="anna"))
    [upload] = office.get("journal", kind="timetable")["events"]
    assert (upload["kind"], upload["kinds"]) == ("timetable", ["timetable"])
    assert summaries(office, kind="system", user="petra") == []


def test_each_filter_finds_its_own(office):
    office.start()
    office.command("take ALF", "take BET")
    office.send("throw alf.w1 reverse", user="Željko")
    office.instruct("occupy ALF.1")
    office.command("describe ALF.1 IC 432", "block ALF-BET.B1", "lighting BET night")
    office.instruct("vacate ALF.1", "trail BET.W2")

    [refusal] = office.get("journal", user="ŽELJKO")["events"]
    assert (refusal["kinds"], refusal["stations"]) == (["command", "refusal"], ["ALF"])
    assert summaries(office, element="ALF.W1", kind="refusal") == [refusal["summary"]]
    assert summaries(office, train="ic 432") == ["ALF.1 is reported clear.", "anna: describe ALF.1 IC 432"]
    assert summaries(office, kind="alarm") == ["BET.W2 has lost detection."]
    assert summaries(office, element="ALF-BET", user="anna") == ["anna: block ALF-BET.B1"]
    at_beta = ["anna: lighting BET night", "anna: block ALF-BET.B1", "anna: take BET"]
    assert summaries(office, station="bet", kind="command") == at_beta
    assert summaries(office, element="' OR 1=1 --") == []


def test_pages_cover_everything_once_while_more_is_added(morning):
    morning.wait(300)
    page = morning.get("journal", station="VBO", limit=7)
    total, pages = page["total"], []
    while page["events"]:
        pages.append([event["seq"] for event in page["events"]])
        morning.wait(20)
        page = morning.get("journal", station="VBO", limit=7, before=pages[-1][-1])
    seqs = [seq for each in pages for seq in each]
    assert len(pages) > 2
    assert (len(seqs), seqs) == (total, sorted(set(seqs), reverse=True))
    back = morning.get("journal", station="VBO", limit=7, after=pages[2][0])
    assert [event["seq"] for event in back["events"]] == pages[1]
    assert back["newer"] == back["total"] - total + 7


def test_counted_axles_can_be_left_out_but_not_the_one_that_switches_on(office):
    office.start()
    office.instruct("axles PP1.K1 1", "axles PP1.K1 1", "axles PP1.K1 1")
    assert len(summaries(office, kind="report", element="PP1")) == 3
    [first] = office.get("journal", kind="report", element="PP1", axles=False)["events"]
    assert "warning" in first["states"]["PP1"]


def test_a_time_is_on_the_networks_clock_unless_it_says_otherwise(office):
    office.start()
    office.wait(7200)
    office.command("take ALF")
    moment = datetime.fromtimestamp(office.writer.railway.now - 60, BELGRADE)
    for text in (moment.isoformat(), moment.strftime("%Y-%m-%d %H:%M"), moment.timestamp()):
        assert summaries(office, **{"from": text}) == ["anna: take ALF"]
        assert "anna: take ALF" not in summaries(office, to=text)


@pytest.mark.parametrize(
    "query",
    [{"from": "noon"}, {"to": "9" * 30}, {"from": "0001-01-01"}, {"from": "2026-02-02", "to": "2026-01-01"},
     {"kind": "gossip"}, {"limit": 10**6}, {"before": 10**30}, {"user": "a\0b"}],
)  # fmt: skip
def test_a_bad_filter_is_named(office, query):
    office.start()
    answer = office.fetch("journal", **query)
    assert (answer.status_code, answer.json()["detail"].split(":")[0]) == (422, list(query)[-1])


def test_every_kind_of_entry_can_be_searched_for():
    assert set(KINDS.values()) <= set(get_args(EventKind))


def pieces_of(answer):
    async def gather():
        return [piece async for piece in answer]

    return async_to_sync(gather)()


def test_both_exports_hold_what_the_search_finds_and_come_in_pieces(morning, monkeypatch):
    monkeypatch.setattr(sheets, "PIECE", 5)
    morning.wait(300)
    events = morning.get("journal", station="VBO", limit=2000)["events"][::-1]
    pieces = pieces_of(morning.fetch("journal/export", station="VBO"))
    assert len(pieces) > len(events) / 5 > 2
    lines = list(csv.DictReader(io.StringIO(b"".join(pieces).decode("utf-8-sig"))))
    package = b"".join(pieces_of(morning.fetch("journal/export", station="VBO", format="xlsx")))
    headings, *rows = openpyxl.load_workbook(io.BytesIO(package)).active.values
    for event, line, row in zip(events, lines, rows, strict=True):
        cells = dict(zip(headings, row, strict=True))
        assert (int(line["Entry"]), line["Event"]) == (cells["Entry"], cells["Event"])
        assert (cells["Entry"], cells["Event"]) == (event["seq"], event["summary"])
        times = (datetime.fromisoformat(line["Time"]), cells["Time"].replace(tzinfo=BELGRADE))
        assert [time.timestamp() for time in times] == pytest.approx([event["epoch"]] * 2, abs=0.01)


def test_text_never_becomes_a_formula():
    columns = [sheets.Column("text", "Text"), sheets.Column("delay", "Delay", "delay")]
    rows = [(text, -5) for text in [*FORMULAS, "</t><f>1</f>\x01", "ALF-BET, Đ"]]
    text = b"".join(sheets.as_csv(columns, rows, BELGRADE)).decode("utf-8-sig")
    for delimiter in ",;":
        cells = [
            cell for line in csv.reader(io.StringIO(text, newline=""), delimiter=delimiter) for cell in line
        ]
        assert {cell for cell in cells if cell.lstrip().startswith(tuple("=+-@＝"))} <= {"-5"}
    assert text.endswith('"ALF-BET, Đ",-5\r\n')

    sheet = openpyxl.load_workbook(io.BytesIO(b"".join(sheets.as_xlsx(columns, rows, BELGRADE)))).active
    assert {cell.data_type for cell in sheet["A"]} == {"s"}
    assert [sheet[name].value for name in ("B1", "A2", "B2")] == ["Delay (s)", "=1+1", -5]
