"""Each check passes a true record, and fails one that has been doctored."""

import json
from dataclasses import replace
from functools import cache

import pytest

from ctc.engine.recording.records import content
from ctc.engine.recovery import SnapshotState
from ctc.journal.models import pack
from ctc.simulation.railway import Instruction, Railway
from interlocking.messages import Command
from stations.reader import parse_network
from tests.faults import promises
from tests.faults.area import network_text
from tests.faults.evidence import Answer, Heard, Journal, Outage, Row, accidents

DAY = (
    (0, "ars T1 on"),
    (0, "add-train 1 Westtown Easttown"),
    (0, "callon D1.Au"),
    (1, "route D2.Au D2.So1"),
    (2, "route D3.Au D3.So2"),
    (3, "cancel D3.Au"),
    (10, "release D2.Au"),
    (11, "throw D2.W1 reverse"),
    (100, "lighting D6 night"),
)
START = 1_800_000_000.0


@cache
def true_rows():
    railway = Railway(parse_network(network_text()), start=START, recording=True)
    rows = [_row(START, content(Command("start", "system", source="script"), (), railway.elements()), "")]
    for seconds, text in DAY:
        railway.advance(START + seconds)
        sent = Instruction(text, "anna") if "train" in text else Command(text, "anna", "why", "script")
        railway.submit(sent)
    for step in railway.drain():
        key = step.input.text if step.external else ""
        rows.append(_row(step.time, content(step.input, step.obstacles, step.changes), key))
    return rows


def _row(time, body, key):
    origin = "submitted" if key else "derived"
    return Row(1, "proving-ground", 0, time, time, origin, "command", "anna", key, json.dumps(body), "[]", "")


def journal_of(rows):
    """Numbered and chained, as a faulty server would have written them."""
    journal, previous = Journal(), ""
    for seq, row in enumerate(rows, 1):
        row = replace(row, seq=seq)
        previous = promises.hash_of(row, previous)
        journal.add(replace(row, hash=previous))
    return journal


def breaches(journal):
    entries = promises.Entries(journal)
    return " ".join(breach for row in journal.rows for breach in entries.check(row))


def find(rows, **given):
    return next(row for row in rows if given.items() <= row.input.items())


def doctored(old, *new):
    return journal_of([each for row in true_rows() for each in (new if row is old else [row])])


def reworded(row, **parts):
    return replace(row, body=json.dumps(row.content | parts))


@pytest.fixture
def journal():
    return journal_of(true_rows())


def test_a_true_journal_breaks_no_promise(journal):
    assert breaches(journal) == ""
    assert find(journal.rows, kind="release") and find(journal.rows, kind="callon")
    assert any(
        view["kind"] == "point" and not view["locked"] for view in train_frees_point().changes.values()
    )


def train_frees_point():
    return find(true_rows(), type="Detection", section="T1.W1", occupancy="clear")


@pytest.mark.parametrize(
    "tamper", [lambda rows: rows.pop(3), lambda rows: rows.insert(3, replace(rows.pop(3), user="x"))]
)
def test_a_missing_or_altered_entry_breaks_the_chain(journal, tamper):
    tamper(journal.rows)
    assert "The chain is broken" in breaches(journal)


def test_a_command_that_was_carried_out_twice():
    last = true_rows()[-1]
    assert "is in the journal twice" in breaches(doctored(last, last, last))
    again = reworded(replace(last, key=""), input=last.input | {"source": "desk"})
    assert "without its key" in breaches(doctored(last, last, again))


@pytest.mark.parametrize(
    "lie", [{"seq": 9999}, {"seq": 2}, {"key": "other"}, {"text": "other"}, {"accepted": False}]
)
def test_an_answer_that_the_journal_does_not_bear_out(journal, lie):
    row = find(journal.rows, text="release D2.Au")
    answer = Answer(row.key, "release D2.Au", True, row.seq)
    assert not list(promises.answer_is_in_journal(answer, journal))
    assert list(promises.answer_is_in_journal(replace(answer, **lie), journal))


@pytest.mark.parametrize(
    "doctor",
    [
        lambda row: replace(row, time=row.time - 1),
        lambda row: replace(row, recorded=row.recorded - 1),
        lambda row: reworded(row, input=row.input | {"deadline": row.time - 1}),
        lambda row: reworded(replace(row, time=row.time - 1), input={"type": "Agreement", "reached": True}),
        lambda row: reworded(row, input={"type": "Remark", "text": "The engine has started."}),
        lambda row: reworded(row, input={"type": "Command", "text": "cancel D2.Au", "source": "script"}),
        lambda row: reworded(row, input={"type": "Detection", "section": "T2.A", "occupancy": "occupied"}),
    ],
)
def test_a_lock_freed_without_its_full_delay(doctor):
    timer = find(true_rows(), kind="release")
    assert "D2.A was freed early" in breaches(doctored(timer, doctor(timer)))


def test_a_lock_freed_ahead_of_its_train():
    entering = find(true_rows(), type="Detection", section="T1.A", occupancy="occupied")
    changes = entering.changes | {"T1.W1": train_frees_point().changes["T1.W1"]}
    assert "T1.W1 was freed early" in breaches(doctored(entering, reworded(entering, changes=changes)))


@pytest.mark.parametrize(("late", "is_broken"), [(1.9, False), (2.1, True)])
def test_a_call_on_that_outlasts_its_time(late, is_broken):
    timer = find(true_rows(), kind="callon")
    found = breaches(doctored(timer, replace(timer, time=timer.time + late)))
    assert ("call-on of D1.Au was still lit" in found) == is_broken


def test_an_accident_is_found_in_the_snapshot():
    railway = Railway(parse_network(network_text()))

    def query(_):
        return [(pack(SnapshotState(railway.state, None)),)]

    assert not list(promises.monitor_is_silent(accidents(query)))
    railway.world.monitor.record("rear", "D1.B", [], "Trains 1 and 2 collided.", 0)
    assert "collided" in next(promises.monitor_is_silent(accidents(query)))


def test_signals_that_stayed_clear_through_an_outage(journal):
    outage = Outage(START + 5, START + 9)
    [breach] = promises.signals_went_to_stop(outage, journal)
    assert "D1.Au" in breach and "D2.Au" in breach
    assert not list(promises.signals_went_to_stop(Outage(START + 8, START + 9), journal))

    first_obeyed = find(true_rows(), text="release D2.Au")
    picture = journal.picture(journal.seq_at(outage.ended))
    at_stop = {name: view | {"aspect": "stop"} for name, view in picture.items() if "aspect" in view}
    stopping = reworded(replace(first_obeyed, key=""), changes=at_stop)
    assert not list(promises.signals_went_to_stop(outage, doctored(first_obeyed, stopping, first_obeyed)))
    assert list(promises.signals_went_to_stop(outage, doctored(first_obeyed, first_obeyed, stopping)))


def told(journal, seq):
    """A snapshot, the next entry's delta and a heartbeat, each at once."""
    row = journal.row(seq + 1)
    return [
        Heard(row.recorded, {"type": "snapshot", "seq": seq, "elements": journal.picture(seq)}),
        Heard(row.recorded, {"type": "delta", "prev": seq, "seq": row.seq, "elements": row.changes}),
        Heard(row.recorded, {"type": "heartbeat", "seq": row.seq}),
    ]


def shown(journal, heard):
    screen = promises.Screen("one", journal, slack=0)
    return " ".join(breach for each in heard for breach in screen.check(each))


@pytest.mark.parametrize(
    ("place", "lie", "breach"),
    [
        (0, {"elements": {}}, "and the journal"),
        (0, {"seq": 9999}, "not in the journal"),
        (1, {"elements": {}}, "and the journal"),
        (1, {"prev": 1}, "got a delta"),
        (2, {"seq": 1}, "got a heartbeat"),
        (2, {"type": "snapshot", "seq": 1, "elements": {}}, "got a snapshot"),
    ],
)
def test_a_console_that_is_told_what_is_not_so(journal, place, lie, breach):
    heard = told(journal, find(journal.rows, text="release D2.Au").seq - 1)
    assert shown(journal, heard) == ""
    heard[place] = replace(heard[place], message=heard[place].message | lie)
    assert breach in shown(journal, heard)


def test_a_heartbeat_over_an_old_picture(journal):
    *heard, beat = told(journal, find(journal.rows, text="release D2.Au").seq - 1)
    assert shown(journal, [*heard, replace(beat, at=beat.at + 2)]) == ""
    assert "which it had not been shown" in shown(journal, [*heard, replace(beat, at=beat.at + 4)])


def test_a_heartbeat_over_a_call_on_whose_timer_never_came(journal):
    stuck = journal_of(journal.rows[: find(journal.rows, kind="callon").seq - 1])
    *heard, beat = told(stuck, stuck.seq - 1)
    assert shown(stuck, [*heard, replace(beat, at=START + 31.9)]) == ""
    assert "call-on of D1.Au lit" in shown(stuck, [*heard, replace(beat, at=START + 32.1)])


@pytest.mark.parametrize(
    ("beats", "is_broken"), [([1, 3, 5, 7], False), ([1, 5, 7], True), ([1, 2], True), ([], True)]
)
def test_a_console_that_was_held_up(beats, is_broken):
    heard = [Heard(at, {"type": "heartbeat"}) for at in beats]
    assert bool(list(promises.was_not_held_up("one", heard, 0, 8, slack=0))) == is_broken
