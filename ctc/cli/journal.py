"""`ctc journal`: checks the hash chain, moves old entries into an archive, and reads one."""

import argparse
import re
import sys
from collections import defaultdict
from datetime import UTC, datetime
from pathlib import Path
from zoneinfo import ZoneInfo

import msgspec

from ctc.backup.access import database_errors, stop_tidily, used_folder
from ctc.cli.options import add_folder
from ctc.cli.parser import add_action
from ctc.common.bootstrap import choose_folder, open_database, start_django
from stations.errors import BadInput

HEAD = re.compile(r"(.+):([1-9]\d{0,17}):([0-9a-fA-F]{64})")
EARLIEST, LATEST = datetime(1970, 1, 1, tzinfo=UTC), datetime(3000, 1, 1, tzinfo=UTC)


def add_arguments(parser: argparse.ArgumentParser) -> None:
    actions = parser.add_subparsers(title="actions", metavar="ACTION", required=True)
    verify = add_action(actions, "verify", "check that the journal is whole and unaltered")
    add_folder(verify)
    verify.add_argument(
        "--head",
        metavar="NETWORK:SEQ:HASH",
        action="append",
        default=[],
        help="a head that was printed earlier, which the journal must still hold; may be repeated",
    )
    verify.add_argument(
        "--archive", metavar="FILE", action="extend", nargs="+", default=[], type=Path, help="check these too"
    )
    verify.set_defaults(action=_verify)

    archive = add_action(actions, "archive", "move old entries into a file, beside a running server")
    archive.add_argument(
        "--before",
        metavar="DATE",
        type=_date,
        required=True,
        help="on the network's clock, such as 2026-03-01",
    )
    archive.add_argument("-o", "--output", metavar="FILE", type=Path, required=True, help="a new file")
    archive.add_argument("--network", metavar="ID", help="by default, all")
    add_folder(archive)
    archive.set_defaults(action=_archive)

    read = add_action(actions, "read", "print the entries in an archive")
    read.add_argument("file", metavar="FILE", type=Path, help="written by `ctc journal archive`")
    read.add_argument("--network", metavar="ID", help="by default, all")
    read.add_argument(
        "--from", dest="start", metavar="DATE", type=_date, default=EARLIEST, help="such as 2026-03-01T07:30"
    )
    read.add_argument(
        "--to", dest="end", metavar="DATE", type=_date, default=LATEST, help="it stops just short of this"
    )
    form = read.add_mutually_exclusive_group()
    form.add_argument("--json", action="store_true", help="each entry whole, on a line")
    form.add_argument("--csv", action="store_true", help="as the console exports the journal")
    form.add_argument("--state", metavar="SEQ", type=int, help="the state after this entry, as JSON")
    read.set_defaults(action=_read)


def run(args: argparse.Namespace) -> int:
    return int(args.action(args))


def _verify(args: argparse.Namespace) -> int:
    kept = _read_heads(args.head)
    folder = choose_folder(used_folder(args.data).path)
    open_database(folder)
    from ctc.backup.archive_file import ArchiveFile
    from ctc.backup.verifying import check_network
    from ctc.journal import chain

    files = [ArchiveFile(path) for path in args.archive]
    status = 0
    with database_errors(folder):
        archived = {stretch.network for file in files for stretch in file.stretches}
        networks = sorted({*chain.networks(), *kept, *archived})
        if not networks:
            print("The journal is empty: no network has been served from this folder.")
        for network in networks:
            try:
                print(*check_network(network, kept[network], files), sep="\n")
            except chain.Broken as broken:
                print(f"{network}: {broken}")
                status = 1
    return status


def _archive(args: argparse.Namespace) -> int:
    folder = choose_folder(used_folder(args.data).path)
    open_database(folder)
    stop_tidily()
    from ctc.backup import archiving
    from ctc.journal import chain
    from ctc.journal.models import Trial

    with database_errors(folder):
        networks = _chosen([each for each in chain.networks() if not Trial.is_named(each)], args.network)
        try:
            befores = {each: _seconds(args.before, archiving.zone_of(each)) for each in networks}
            for line in archiving.archive(args.output, befores):
                print(line, flush=True)
        except chain.Broken as broken:
            print(f"{broken} A broken journal is not archived.", file=sys.stderr)
            return 1
    return 0


def _read(args: argparse.Namespace) -> int:
    start_django()
    from ctc.backup import reading
    from ctc.backup.archive_file import ArchiveFile
    from ctc.journal import chain

    file = ArchiveFile(args.file)
    file.reader.check()
    networks = _chosen([stretch.network for stretch in file.stretches], args.network)
    if networks[1:] and (args.csv or args.state is not None):
        raise BadInput(f"{file.path}: choose one of its networks with --network: {', '.join(networks)}.")
    form = reading.as_json if args.json else reading.as_csv if args.csv else reading.as_text
    try:
        for stretch in (each for each in file.stretches if each.network in networks):
            zone = reading.zone_of(file, stretch)
            if args.state is None:
                period = _seconds(args.start, zone), _seconds(args.end, zone)
                sys.stdout.buffer.writelines(form(reading.between(file, stretch, *period), zone))
            elif stretch.first <= args.state <= stretch.last:
                print(msgspec.json.encode(reading.state_at(file, stretch, args.state)).decode())
            else:
                raise BadInput(f"{file.path}: it holds entries {stretch.first} to {stretch.last}.")
    except chain.Broken as broken:
        raise file.reader.damaged(str(broken).removesuffix(".")) from None
    except (LookupError, TypeError, ValueError, AttributeError, OverflowError, RecursionError):
        raise file.reader.damaged("an entry is not as Open CTC writes them") from None
    return 0


def _chosen(networks: list[str], wanted: str | None) -> list[str]:
    chosen = [each for each in networks if wanted is None or each.casefold() == wanted.casefold()]
    if wanted is not None and not chosen:
        raise BadInput(
            f"--network {wanted}: there is no such network, only: {', '.join(networks) or 'none'}."
        )
    return chosen


def _date(text: str) -> datetime:
    try:
        if EARLIEST.year <= (date := datetime.fromisoformat(text.strip())).year <= LATEST.year:
            return date
    except ValueError:
        pass
    raise argparse.ArgumentTypeError(f"{text!r} is not a date such as 2026-03-01, or 2026-03-01T07:30")


def _seconds(date: datetime, zone: ZoneInfo) -> float:
    return date.replace(tzinfo=date.tzinfo or zone).timestamp()


def _read_heads(heads: list[str]) -> dict[str, dict[int, str]]:
    kept: dict[str, dict[int, str]] = defaultdict(dict)
    for head in heads:
        match = HEAD.fullmatch(head.strip().removeprefix("head "))
        if not match:
            raise BadInput(f"--head {head!r}: give it as it was printed, NETWORK:SEQ:HASH.")
        kept[match[1]][int(match[2])] = match[3].lower()
    return kept
