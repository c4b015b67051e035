"""A search and a jump in the replay, in a journal of a million entries.

    python -m benchmarks.journal [ENTRIES]

The engine records the demo line for a day, and that day is then copied, with its snapshots and its index,
until the journal is long enough. The copies' hashes do not chain, which nothing here reads. Each request
goes through the whole API in this process. It needs about 2 GB in the temporary folder, and deletes them.
"""

import gc
import os
import random
import statistics
import sys
import tempfile
import time
from pathlib import Path

from ctc.common.bootstrap import choose_folder, open_database
from ctc.simulation.demo import NETWORK, TIMETABLE

ID = "resnik-valjevo"
BLOCKS_RECORDED = 8
ROUNDS = 7
LIMIT_MS = 300


def record() -> None:
    """What is rare happens at the very start, in the one block that is not copied."""
    from ctc.engine.editions import store_edition
    from ctc.engine.writer import Writer
    from ctc.journal.index import BLOCK
    from ctc.simulation.railway import Instruction
    from ctc.timetable.importers import read_timetable
    from interlocking.messages import Command
    from stations.reader import read_network

    network = read_network(NETWORK)
    store_edition(
        network,
        NETWORK.read_text(),
        read_timetable(network, TIMETABLE)[0],
        afresh=False,
        start_state="weekday-morning",
    )
    writer = Writer(ID)
    for text in ("occupy VAL.S1", "fail VAL.Sh1 red", "repair VAL.Sh1"):
        writer.take(Instruction(text, "instructor"))
    for text in ("take VAL", "describe VAL.S1 99999", "leave VAL"):
        writer.take(Command(text, "visitor"))
    while writer.journal.seq < (BLOCKS_RECORDED + 1) * BLOCK:
        writer.clock.go_on_from(writer.railway.now + 60)
        writer.advance()
        writer.publish()


def multiply(entries: int) -> None:
    from django.db import connection, transaction

    from ctc.journal.history import time_of
    from ctc.journal.index import BLOCK
    from ctc.journal.models import Block, Entry, Posting, Snapshot

    size = BLOCKS_RECORDED * BLOCK
    length = time_of(ID, BLOCK + size) - time_of(ID, BLOCK)
    with connection.cursor() as cursor:
        cursor.execute("DROP TRIGGER entry_never_deleted")
    Entry.objects.filter(seq__gte=BLOCK + size).delete()
    Snapshot.objects.filter(seq__gte=BLOCK + size).delete()
    Snapshot.objects.update(state=None)

    def copy(model, key: str, first: int, count: int, nth: int, times: tuple[str, ...] = ()) -> None:
        shifts = {key: nth * count} | dict.fromkeys(times, nth * length)
        columns = [field.column for field in model._meta.fields if not field.primary_key]
        values = ", ".join(
            f'"{name}" + {shifts[name]}' if name in shifts else f'"{name}"' for name in columns
        )
        names, table = ", ".join(f'"{name}"' for name in columns), model._meta.db_table
        cursor.execute(
            f"INSERT INTO {table} ({names}) SELECT {values} FROM {table} "
            f"WHERE network = '{ID}' AND {key} BETWEEN {first} AND {first + count - 1}"
        )

    with connection.cursor() as cursor:
        cursor.execute("PRAGMA journal_mode=OFF")
        with transaction.atomic():
            for nth in range(1, entries // size + 1):
                copy(Entry, "seq", BLOCK, size, nth, ("time",))
                copy(Snapshot, "seq", BLOCK, size, nth)
                copy(Block, "number", 1, BLOCKS_RECORDED, nth, ("earliest", "latest"))
                copy(Posting, "block", 1, BLOCKS_RECORDED, nth)
        cursor.execute("PRAGMA journal_mode=WAL")
    # The worst case: the last block is one entry short of being indexed.
    Entry.objects.filter(seq=Entry.objects.filter(network=ID).order_by("seq").last().seq).delete()


def cases(head: int, start: float, end: float) -> dict:
    chance = random.Random(1)

    def period(seconds: float) -> dict:
        begins = chance.uniform(start, max(end - seconds, start))
        return {"from": begins, "to": begins + seconds}

    searches = {
        "no filter": dict,
        "a page in the middle": lambda: {"before": chance.randint(1, head)},
        "time: an hour": lambda: period(3600),
        "time: a month": lambda: period(30 * 86_400),
        "station": lambda: {"station": "LAZ"},
        "element, common": lambda: {"element": "LAZ.W1"},
        "element, rare": lambda: {"element": "VAL.S1"},
        "train, common": lambda: {"train": "7103"},
        "train, rare": lambda: {"train": "99999"},
        "user, common": lambda: {"user": "ars"},
        "user, rare": lambda: {"user": "visitor"},
        "kind, common": lambda: {"kind": "report"},
        "kind, rare": lambda: {"kind": "instruction"},
        "two common, never together": lambda: {"kind": "report", "user": "ars"},
        "five filters": lambda: (
            period(30 * 86_400) | {"station": "LAZ", "element": "LAZ.W1", "train": "7103", "kind": "report"}
        ),
    }
    jumps = {
        "to a time": lambda: {"time": chance.uniform(start, end), "seq": head},
        "to an entry": lambda: {"seq": chance.randint(1, head)},
        "a step back at a station": lambda: {
            "seq": chance.randint(1, head),
            "step": "previous",
            "station": "VAL",
        },
    }
    return {f"search, {name}": ("journal", query) for name, query in searches.items()} | {
        f"jump {name}": ("replay", query) for name, query in jumps.items()
    }


def measure() -> bool:
    from django.test import Client

    from ctc.accounts.roles import Role
    from ctc.accounts.users import enrol, issue_token
    from ctc.journal.history import time_of
    from ctc.journal.index import Index

    token = issue_token(enrol("supervisor", Role.SUPERVISOR))
    client = Client(headers={"Authorization": f"Bearer {token}", "Host": "localhost", "Accept-Encoding": ""})
    client.get(f"/api/v1/networks/{ID}/journal")  # loads the routes
    gc.collect()
    gc.freeze()  # as the web process does
    head = Index(ID).head
    print(f"{head:,} entries{'found':>30}{'median':>10}{'worst':>10}{'worst CPU':>12}")
    slowest = 0.0
    for name, (path, query) in cases(head, time_of(ID, 1), time_of(ID, head)).items():
        took, worked = [], []
        for _ in range(ROUNDS):
            began, cpu = time.perf_counter(), time.process_time()
            answer = client.get(f"/api/v1/networks/{ID}/{path}", query())
            took.append((time.perf_counter() - began) * 1000)
            worked.append((time.process_time() - cpu) * 1000)
            assert answer.status_code == 200, answer.content
        found = f"{answer.json()['total']:,}" if path == "journal" else ""
        print(
            f"{name:36}{found:>11}{statistics.median(took):7.0f} ms{max(took):7.0f} ms{max(worked):9.0f} ms"
        )
        slowest = max(slowest, *took)
    print(f"The slowest took {slowest:.0f} ms; the limit is {LIMIT_MS} ms.")
    return slowest < LIMIT_MS


def main() -> int:
    with tempfile.TemporaryDirectory() as folder:
        os.environ.pop("DATABASE_URL", None)
        os.environ["CTC_NETWORKS"] = ID
        open_database(choose_folder(Path(folder)))
        record()
        multiply(int(sys.argv[1]) if sys.argv[1:] else 1_000_000)
        return 0 if measure() else 1


if __name__ == "__main__":
    sys.exit(main())
