"""How much a day of traffic adds to the database, and how large its backup and its archive are.

    python -m benchmarks.growth [--stations 100]

The engine's own writer records one weekday on SQLite, under automatic route setting. Without `--stations`
it is the demo line; with it, a single track with that many loops, and six trains a day for each.
"""

import argparse
import os
import sys
import tempfile
from collections import Counter
from datetime import timedelta
from pathlib import Path
from unittest import mock

from ctc.common.bootstrap import choose_folder, open_database
from ctc.simulation.demo import NETWORK, TIMETABLE
from ctc.timetable.importers import read_timetable
from ctc.timetable.model import DAY, moment
from stations.reader import parse_network
from tests.days import MONDAY, corridor_timetable
from tests.networks import corridor_text
from tests.servers import ctc

PARTS = {
    "journal_entry": "entries",
    "journal_snapshot": "snapshots",
    "journal_block": "search index",
    "journal_posting": "search index",
}


def start_writer(stations: int | None, speed: float = 1.0):
    """At the midnight that begins a Monday, with every station under automatic route setting."""
    from ctc.engine.clock import ClockSetting
    from ctc.engine.editions import store_edition
    from ctc.engine.writer import Writer
    from interlocking.messages import Command

    source = corridor_text(stations) if stations else NETWORK.read_text()
    network = parse_network(source)
    if stations:
        timetable = corridor_timetable(stations, 6 * stations, 18, longest_run=12)
    else:
        timetable = read_timetable(network, TIMETABLE)[0]
    store_edition(network, source, timetable, afresh=False)
    with mock.patch("time.time", return_value=moment(MONDAY, 0, network.timezone)):
        writer = Writer(network.id)
        writer.set_clock(ClockSetting(speed, paused=True, user="benchmark"))
    for station in network.stations:
        for text in (f"take {station}", f"ars {station} on"):
            writer.take(Command(text, "benchmark"))
    writer.publish()
    return writer


def sizes() -> Counter:
    from django.db import connection

    found = Counter()
    with connection.cursor() as cursor:
        cursor.execute(
            "SELECT tbl_name, type, SUM(pgsize) FROM dbstat JOIN sqlite_master USING (name) GROUP BY name"
        )
        for table, kind, size in cursor.fetchall():
            is_key = (table, kind) == ("journal_entry", "index")
            found["the entries' keys" if is_key else PARTS.get(table, "all else")] += size
    return found


def record_day(writer) -> None:
    from ctc.engine.clock import ClockSetting

    writer.set_clock(ClockSetting(1.0, paused=False, user="benchmark"))
    midnight = writer.railway.now + DAY
    while writer.railway.now < midnight:
        writer.clock.go_on_from(writer.railway.now + 30)
        writer.advance()
        writer.publish()
    writer.close()


def written(file: Path, *words: object) -> float:
    done = ctc(*words, file, "--data", os.environ["CTC_DATA"])
    assert done.returncode == 0, done.stderr
    return file.stat().st_size / 1e6


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("--stations", type=int, help="a made-up line of this size, instead of the demo line")
    args = parser.parse_args()
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        os.environ.pop("DATABASE_URL", None)
        open_database(choose_folder(folder / "data"))
        from ctc.journal.models import Entry

        writer = start_writer(args.stations)
        before, first = sizes(), writer.journal.seq
        record_day(writer)
        grown, entries = sizes() - before, writer.journal.seq - first
        times = Entry.objects.filter(kind="train").iterator()
        trains = len({entry.content["input"]["train"] for entry in times})
        print(f"{len(writer.railway.network.stations)} stations, {trains} trains, {entries:,} entries")
        for part, size in grown.most_common():
            print(f"{part:20}{size / 1e6:8.2f} MB{size / grown.total():6.0%}")
        print(f"{'a day':20}{grown.total() / 1e6:8.2f} MB, {grown.total() / entries:.0f} bytes an entry")
        print(f"{'its backup':20}{written(folder / 'backup', 'backup'):8.2f} MB")
        archiving = ("journal", "archive", "--before", MONDAY + timedelta(days=2), "-o")
        print(f"{'its archive':20}{written(folder / 'archive', *archiving):8.2f} MB")
    return 0


if __name__ == "__main__":
    sys.exit(main())
