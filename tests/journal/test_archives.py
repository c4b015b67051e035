import csv
import io
import json
import math

import openpyxl
import pytest
from django.db import IntegrityError, connection, transaction

from ctc.backup import archiving
from ctc.backup.archive_file import ArchiveFile
from ctc.backup.verifying import check_network
from ctc.cli import main
from ctc.integrations.models import Webhook
from ctc.journal import chain, history
from ctc.journal.models import Archive, Block, Entry, Excerpt, Posting, Snapshot, pack, unpack
from stations.errors import BadInput
from tests.backup.keeping import RELEASED, forge
from tests.journal.test_search import pieces_of
from tests.tampering import unseal

pytestmark = pytest.mark.rule("O3")


@pytest.fixture
def past(office, monkeypatch, tmp_path):
    """Three hours, with a restart in the third. `cuts` are entries that begin the second and the third."""
    monkeypatch.setattr(archiving, "BATCH", 7)
    office.start()
    office.command("take ALF", "route ALF.Au ALF.So2")
    office.answer = office.send("block ALF.W2 works", key="mine")
    office.post("incidents", title="A deer", element="ALF")
    office.post("incidents/1/notes", text="Driven off.")
    office.cuts = []
    for _ in range(2):
        office.command(*["lighting ALF night", "lighting ALF day"] * 10)
        office.wait(3600)
        office.cuts.append(office.command("ars ALF on")["seq"])
        office.command("ars ALF off")
    office.start()
    office.command("lighting ALF night")
    office.times = [history.time_of("valley", seq) for seq in office.cuts]
    office.files = [tmp_path / "first", tmp_path / "second"]
    return office


def archive(path, before):
    return "\n".join(archiving.archive(path, {"valley": before}))


@pytest.fixture
def archived(past):
    staying = range(past.cuts[1], past.writer.journal.seq + 1)
    past.states = {seq: history.state_at("valley", seq) for seq in (5, past.cuts[0] + 2, *staying)}
    past.hashes = dict(Entry.objects.values_list("seq", "hash"))
    for path, time in zip(past.files, past.times, strict=True):
        archive(path, time)
    return past


def check(*paths, kept=None):
    return "\n".join(check_network("valley", kept or {}, [ArchiveFile(path) for path in paths]))


def fault(*paths, kept=None):
    with pytest.raises(chain.BrokenChain) as broken:
        check(*paths, kept=kept)
    return str(broken.value)


def test_the_rest_is_proved_alone_and_the_whole_with_the_files(archived):
    cut, head = archived.cuts[1], archived.writer.journal.seq
    assert list(Entry.objects.order_by("seq").values_list("seq", flat=True)) == list(range(cut, head + 1))
    assert Snapshot.objects.earliest("seq").seq == cut
    assert {*Block.objects.values_list("number"), *Posting.objects.values_list("block")} <= {(cut // 16,)}
    assert check().startswith(f"valley: whole and unaltered from entry {cut} to entry {head}.")
    assert [check(*archived.files[given:]).count("not checked") for given in range(3)] == [0, 1, 2]
    whole = check(*reversed(archived.files), kept={3: archived.hashes[3]})
    assert whole.startswith(f"valley: whole and unaltered, {head} entries.")
    assert fault(kept={3: archived.hashes[3]}).startswith("entry 3 is archived: give 'first'")
    assert "does not have the hash" in fault(kept={cut - 1: "0" * 64})


def test_the_engine_goes_on_and_restarts_with_its_locks_and_keys(archived):
    archived.command(*["lighting ALF day", "lighting ALF night"] * 10)
    archived.start()
    assert archived["ALF.W1"]["locked"]
    assert archived.send("block ALF.W2 works", key="mine") == archived.answer
    assert not archived.send("block ALF.W2 works", user="boris", key="mine")["accepted"]
    assert "not checked" not in check(*archived.files)


def test_a_key_is_forgotten_after_a_month_and_an_incident_never(archived, monkeypatch):
    monkeypatch.setattr(archiving, "KEYS_KEPT", -1)
    archiving.purge("valley")
    assert set(Excerpt.objects.values_list("incident", flat=True)) == {1}
    assert archived.post("incidents/1/conclusion", text="No harm.").status_code == 200
    dossier = archived.get("incidents/1")
    assert [note["text"] for note in dossier["notes"]] == ["Driven off.", "No harm."]
    assert (dossier["events"], dossier["archived"]["seq"]) == ([], archived.cuts[1] - 1)


def test_what_is_archived_is_said_to_be_and_the_rest_reads_as_before(archived):
    cut, then = archived.cuts[1], archived.times[0]
    for seq in range(cut, archived.writer.journal.seq + 1):
        assert archived.get("state", at=seq) == archived.states[seq]
    gone = [
        archived.fetch("state", at=cut - 1),
        archived.fetch("state", at=archived.states[5]["time"]),
        archived.fetch("events", after=cut - 2),
        archived.fetch("replay", seq=5),
        archived.fetch("replay", time=then),
        archived.fetch("replay/steps", after=5),
        archived.fetch("journal", to=then),
        archived.fetch("journal/export", to=then),
        archived.fetch("reports/counters", to=then),
        archived.post("incidents", title="Then", time=str(then)),
    ]
    assert [(each.status_code, each.json()["error"]) for each in gone] == [(410, "archived")] * len(gone)
    assert gone[0].json()["detail"].startswith(f"Entry {cut - 1} is archived, in second.")
    note = {"seq": cut - 1, "time": archived.times[1]}
    for after in (0, cut - 1):
        page = archived.get("events", after=after)
        assert (page["events"][0]["seq"], page["archived"]) == (cut, note)
    found = archived.get("journal", user="anna")
    assert (found["total"], len(found["events"]), found["archived"]) == (3, 3, note)
    assert archived.get("reports/failures")["archived"] == note
    assert "archived" not in archived.get("journal", **{"from": archived.times[1] + 1})
    frame = archived.get("replay", ago=1e6)
    assert frame["start"] == archived.times[1]
    assert archived.get("layout", at=frame["era"])["id"] == "valley"
    assert archived.get("replay", seq=cut, step="previous")["seq"] == cut


def test_the_triggers_stay_in_force(archived):
    tamperings = [
        Entry.objects.filter(seq=history.first_seq("valley")).delete,
        lambda: Archive.objects.update(last=1000),
        Archive.objects.all().delete,
    ]
    if connection.vendor == "postgresql":
        tamperings.append(lambda: connection.cursor().execute("TRUNCATE journal_entry"))
    for tamper in tamperings:
        with pytest.raises(IntegrityError, match="append-only"), transaction.atomic():
            tamper()


@pytest.mark.sqlite
def test_new_entries_take_the_room_of_archived_ones(archived):
    def pages(kind):
        return connection.cursor().execute(f"PRAGMA {kind}_count").fetchone()[0]

    size, free = pages("page"), pages("freelist")
    archived.command(*["lighting ALF day", "lighting ALF night"] * 10)
    assert (pages("page"), pages("freelist") < free) == (size, True)


def test_entries_removed_without_archiving_are_found(archived):
    cut = archived.cuts[1]
    unseal()
    Entry.objects.filter(seq=cut).delete()
    assert fault() == f"entry {cut} is missing."
    Archive.objects.create(network="valley", first=cut, last=cut, hash=archived.hashes[cut], file="none")
    assert fault() == f"the snapshot after entry {cut + 1} is missing."
    Entry.objects.all().delete()
    assert fault().startswith(f"entry {cut + 1} is missing")


def test_what_was_altered_in_a_file_or_in_what_it_left_behind_is_found(archived, tmp_path):
    first, second = archived.files
    assert "has been altered" in fault(forge(first, tmp_path / "forged", "Driven off", "Driven over"))
    assert "not an archive that this journal has made" in fault(RELEASED / "archive-1.jsonl")
    (tmp_path / "cut").write_bytes(second.read_bytes()[:-40])
    assert "cut short" in fault(tmp_path / "cut")
    snapshot = Snapshot.objects.earliest("seq")
    elements = unpack(snapshot.elements)
    elements["ALF"]["ars"] = False
    Snapshot.objects.filter(pk=snapshot.pk).update(elements=pack(elements))
    assert fault(first, second).startswith(f"the snapshot after entry {snapshot.seq} ")
    Excerpt.objects.filter(incident=1).update(user="boris")
    assert fault(first).startswith("the excerpt of entry")


def test_a_broken_journal_is_not_archived(past):
    unseal()
    Entry.objects.filter(seq=9).update(user="boris")
    with pytest.raises(chain.BrokenChain, match="entry 9 has been altered"):
        archive(past.files[0], past.times[0])
    assert (list(past.files[0].parent.iterdir()), history.first_seq("valley")) == ([], 1)


def test_what_a_restart_or_a_webhook_needs_stays(past):
    hook = Webhook.objects.create(network="valley", events=[], cursor=10)
    assert f"from 11 on stay, because webhook {hook.pk} has not" in archive(past.files[0], math.inf)
    assert "nothing to archive" in archive(past.files[1], math.inf)
    hook.delete()
    assert "a restart needs" in archive(past.files[1], math.inf)
    assert history.first_seq("valley") == Snapshot.objects.latest("seq").seq
    past.start()
    assert (past["ALF.W1"]["locked"], past["ALF"]["lighting"]) == (True, "night")
    assert "not checked" not in check(*past.files)


@pytest.mark.parametrize("step", ["write", "_excerpts", "_begin_with_snapshot", "register", "_delete"])
def test_a_run_that_is_cut_short_loses_nothing_and_the_next_one_ends_it(past, monkeypatch, step):
    path, carry_out = past.files[0], getattr(archiving, step)

    def crash(*given):
        done = carry_out(*given)
        if step != "_delete" or next(done, None):
            raise KeyboardInterrupt
        return done

    with monkeypatch.context() as patch, pytest.raises(KeyboardInterrupt):
        patch.setattr(archiving, step, crash)
        archive(path, past.times[0])
    is_handed_over = Archive.objects.exists()
    assert f"unaltered, {past.writer.journal.seq} entries" in check(*[path] * is_handed_over)
    assert len(past.get("incidents/1")["notes"]) == 1
    archive(path, past.times[0])
    assert Entry.objects.earliest("seq").seq == past.cuts[0]
    assert "not checked" not in check(path)


def test_no_file_is_overwritten(archived, tmp_path):
    (tmp_path / "notes").write_text("mine")
    for path in (archived.files[0], tmp_path / "notes"):
        before = path.read_bytes()
        with pytest.raises(BadInput, match="exists already"):
            archive(path, math.inf)
        assert path.read_bytes() == before


def test_an_archive_is_read_as_text_json_a_table_or_a_state(archived, capsys, tmp_path):
    def read(*words, status=0):
        assert main(["journal", "read", *map(str, words)]) == status
        return "".join(capsys.readouterr())

    first, second = archived.files
    assert "anna: route ALF.Au ALF.So2" in read(first)
    entries = [json.loads(line) for line in read(second, "--json").splitlines()]
    assert [each["hash"] for each in entries] == [archived.hashes[seq] for seq in range(*archived.cuts)]
    assert len(list(csv.reader(io.StringIO(read(first, "--csv"))))) == archived.cuts[0]
    seq = archived.cuts[0] + 2
    assert json.loads(read(second, "--state", seq)) == archived.states[seq]
    assert read(first, "--to", "2001-01-01") == read(first, "--from", "2999-01-01") == ""
    assert "it holds entries 1 to" in read(first, "--state", seq, status=2)
    assert "has been altered" in read(forge(first, tmp_path / "forged", "A deer", "A bear"), status=2)


@pytest.mark.parametrize("path", ["journal/export", "reports/train-log", "reports/counters"])
def test_an_export_of_a_partly_archived_period_says_so(archived, path):
    note = f"Incomplete: entries up to {archived.cuts[1] - 1} are archived."
    partial = archived.fetch(path, format="csv")
    assert "-incomplete.csv" in partial["Content-Disposition"]
    assert note in b"".join(pieces_of(partial)).decode().splitlines()[1]
    book = openpyxl.load_workbook(io.BytesIO(b"".join(pieces_of(archived.fetch(path, format="xlsx")))))
    assert any(str(cell.value).startswith(note) for cell in book.active[2])
    whole = archived.fetch(path, format="csv", **{"from": archived.times[1]})
    assert b"Incomplete" not in b"".join(pieces_of(whole))
