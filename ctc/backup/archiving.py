"""Moving old entries out of a journal that is being written.

The file is written, and read back from the disk. Then one row says that the journal begins later, and only
that row lets the entries before it be deleted. So whenever this is cut short, every entry is somewhere.
"""

import os
import time
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from itertools import islice
from pathlib import Path
from zoneinfo import ZoneInfo

import msgspec
from django.db import IntegrityError, transaction
from django.db.models import Max, Min, QuerySet

from ctc.backup import files
from ctc.backup.archive_file import ArchiveFile, Outset, Row, Stretch
from ctc.common.database import is_postgresql
from ctc.common.progress import progress
from ctc.integrations.models import Webhook
from ctc.journal import chain, history
from ctc.journal.index import full_blocks
from ctc.journal.models import Archive, Block, Edition, Entry, Excerpt, Posting, Snapshot, pack
from ctc.timetable.model import DAY
from stations.errors import BadInput

KEYS_KEPT = 30 * DAY  # for so long after a command, its key still gets the first answer
BATCH = 250  # rows to a transaction: on SQLite, the engine waits for it


@dataclass(frozen=True, slots=True)
class Plan:
    stretch: Stretch | None
    held_back: str | None  # why entries that are old enough stay


def archive(path: Path, befores: Mapping[str, float]) -> Iterator[str]:
    """Says what it does. `befores` has each network's time. A run that was cut short is finished."""
    swept = [network for network in befores if sweep(network)]
    if is_new := not os.path.lexists(path):
        plans = {network: plan(network, before) for network, before in befores.items()}
        yield from (f"{network}: {each.held_back}." for network, each in plans.items() if each.held_back)
        if not (stretches := [each.stretch for each in plans.values() if each.stretch]):
            yield "There is nothing to archive, so no file is written."
            return
        write(path, stretches)
    elif not files.is_a(path, "archive"):
        raise BadInput(f"{path}: it exists already. Choose another name.")
    file = ArchiveFile(path)
    file.reader.check()
    awaited = [each for each in file.stretches if each.network in befores and is_awaited(each)]
    if not (awaited or swept):
        raise BadInput(
            f"{path}: it exists already, and an archive is never overwritten. Choose another name."
        )
    if not is_new:
        yield f"{path} exists: an earlier run was cut short, and this one only finishes it."
    for stretch in awaited:
        hand_over(file, stretch)
        sweep(stretch.network)
        yield f"{stretch.network}: entries {stretch.first} to {stretch.last} are archived in {path}."


def zone_of(network: str) -> ZoneInfo:
    return ZoneInfo(msgspec.json.decode(history.layout_at(network) or "{}").get("timezone", "UTC"))


def plan(network: str, before: float) -> Plan:
    """The entries up to the first that is not older than that, on the network's clock."""
    entries = Entry.objects.filter(network=network)
    archive = Archive.newest(network)
    first, previous = (archive.last + 1, archive.hash) if archive else (1, "")
    newer = entries.filter(seq__gte=first, time__gte=before).aggregate(seq=Min("seq"))["seq"]
    snapshot = Snapshot.objects.filter(network=network).aggregate(seq=Max("seq", default=first))["seq"]
    stays, why = snapshot, "a restart needs those from the newest snapshot on"
    if newer and newer <= stays:
        stays, why = newer, ""
    if (
        hook := Webhook.objects.filter(network=network).order_by("cursor").first()
    ) and hook.cursor + 1 < stays:
        stays, why = hook.cursor + 1, f"webhook {hook.pk} has not been told of them yet"
    held_back = f"entries from {max(stays, first)} on stay, because {why}" if why else None
    if stays <= first:
        return Plan(None, held_back)
    last = entries.filter(seq=stays - 1).first()
    if last is None:
        raise chain.Broken(f"{network}: entry {stays - 1} is missing.")
    return Plan(Stretch(network, first, last.seq, previous, last.hash, zone_of(network).key), held_back)


def write(path: Path, stretches: list[Stretch]) -> None:
    """Raises Broken, and leaves no file, if the entries are not as they were written."""
    with (
        files.writing(path, "archive", {"stretches": stretches}) as file,
        progress("Archiving", sum(each.last - each.first + 1 for each in stretches)) as reached,
    ):
        done = 0
        for stretch in stretches:
            outset = history.moment_at(stretch.network, stretch.first)
            file.add(Outset(outset.elements if outset else {}))
            for entry in proven(stretch, chain.stored(stretch.network, stretch.first - 1)):
                file.add(Row.of(entry))
                reached(done := done + 1)


def proven(stretch: Stretch, entries: Iterator[Entry]) -> Iterator[Entry]:
    """The stretch's entries, each sound, and the last with the hash that it should have."""
    try:
        for entry in chain.linked(entries, stretch.first - 1, stretch.previous):
            yield entry
            if (entry.seq, entry.hash) == (stretch.last, stretch.hash):
                return
    except chain.Broken as broken:
        raise chain.Broken(f"{stretch.network}: {broken}") from None
    raise chain.Broken(f"{stretch.network}: entry {stretch.last} has been altered.")


def is_awaited(stretch: Stretch) -> bool:
    """Whether the journal begins with just these entries."""
    last = Entry.objects.filter(network=stretch.network, seq=stretch.last, hash=stretch.hash)
    newest = Snapshot.objects.filter(network=stretch.network, seq__gt=stretch.last)
    return history.first_seq(stretch.network) == stretch.first and last.exists() and newest.exists()


def hand_over(file: ArchiveFile, stretch: Stretch) -> None:
    """From now on those entries are the file's."""
    network = stretch.network
    excerpts = (each for entry in proven(stretch, file.entries(stretch)) for each in _excerpts(entry))
    while batch := list(islice(excerpts, BATCH)):
        Excerpt.objects.bulk_create(batch, ignore_conflicts=True)
    _begin_with_snapshot(network, stretch.last + 1)
    try:
        with transaction.atomic():
            Archive.objects.create(
                network=network,
                first=stretch.first,
                last=stretch.last,
                hash=stretch.hash,
                file=file.path.name,
            )
    except IntegrityError:
        raise BadInput(f"{network}: another program has archived these entries meanwhile.") from None


def _excerpts(entry: Entry) -> Iterator[Excerpt]:
    numbers = [int(number) for number in msgspec.json.decode(entry.subjects).get("incident", ())]
    if not numbers and entry.key and entry.recorded > time.time() - KEYS_KEPT:
        numbers = [Excerpt.NO_INCIDENT]
    return (Excerpt.of(entry, number) for number in numbers)


def _begin_with_snapshot(network: str, seq: int) -> None:
    """Looking back starts from a snapshot, so the first entry that stays needs one."""
    moment = history.moment_at(network, seq)
    if moment is None:
        raise chain.Broken(f"{network}: entry {seq} is missing.")
    edition = Edition.objects.filter(network=network, begins__lte=seq).latest("begins", "pk")
    packed = {"elements": pack(moment.elements), "tags": pack(moment.trains)}
    Snapshot.objects.get_or_create(packed | {"edition": edition}, network=network, seq=seq)


def sweep(network: str) -> int:
    """Deletes what is archived, and what served only to find it. Gives the number of entries."""
    first = history.first_seq(network)
    lapsed = {"incident": Excerpt.NO_INCIDENT, "recorded__lt": time.time() - KEYS_KEPT}
    entries = Entry.objects.filter(network=network, seq__lt=first)
    with progress("Making room", count := entries.count()) as reached:
        for done in _delete(entries.order_by("seq")):
            reached(done)
    for rows in (
        Snapshot.objects.filter(network=network, seq__lt=first),
        Posting.objects.filter(network=network, block__lt=full_blocks(first - 1)),
        Block.objects.filter(network=network, number__lt=full_blocks(first - 1)),
        Excerpt.objects.filter(network=network, **lapsed),
    ):
        list(_delete(rows))
    return count


def _delete(rows: QuerySet[Entry | Snapshot | Posting | Block | Excerpt]) -> Iterator[int]:
    done = 0
    while batch := list(rows.values_list("pk", flat=True)[:BATCH]):
        began = time.monotonic()
        done += rows.model._default_manager.filter(pk__in=batch).delete()[0]
        if not is_postgresql():
            # A writer that waits for SQLite's lock only looks now and then, so it must mostly find it free.
            time.sleep(2 * (time.monotonic() - began))
        yield done
