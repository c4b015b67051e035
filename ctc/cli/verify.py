"""`ctc verify`: searches the logic for accidents, with the derived control table or an engineer's own."""

import argparse
import os
import shlex
from pathlib import Path

from ctc.common.progress import progress
from ctc.verification import report
from ctc.verification.survey import verify
from stations.errors import BadInput, Problem
from stations.file.report import suggestion
from stations.network import Network
from stations.reader import read_network
from stations.table import derive_plan
from stations.table.differences import differences
from stations.table.reading import read_table

UNSAFE, UNFINISHED = 1, 3


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("network", metavar="NETWORK", type=Path, help="a network file")
    parser.add_argument("--table", metavar="FILE", type=Path, help="check this control table (JSON)")
    parser.add_argument(
        "--only", metavar="ID", action="append", default=[], help="only this station or line; may be repeated"
    )
    parser.add_argument("--thorough", action="store_true", help="widen the bounds, for a much longer search")
    parser.add_argument("--seconds", metavar="N", type=_positive, help="give up after this long")
    parser.add_argument("--jobs", metavar="N", type=_positive, help="processes (default: one for each core)")
    parser.epilog = (
        "Exits 0 on a pass, 1 with a script that shows an accident, 2 on bad input, "
        "and 3 if the search was not finished."
    )


def run(args: argparse.Namespace) -> int:
    network = read_network(args.network)
    only = [_place(network, word) for word in args.only]
    plan = derived = derive_plan(network)
    lines = [f"Verification of {' '.join(network.name.split())}, with the derived control table"]
    replay = ["ctc", "play", str(args.network)]
    if args.table:
        table = read_table(args.table, derived)
        plan, different = table.plan, differences(table.plan, derived)
        lines[0] = lines[0].replace("the derived control table", f"the control table {args.table}")
        lines += table.notes
        lines.append(f"Differences from the derived table: {len(different) or 'none'}")
        lines += [f"  {each}" for each in different]
        replay[2:2] = ["--table", str(args.table)]
    if only:
        lines.append(f"Only {', '.join(only)}: the rest of the network was not looked at.")

    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    jobs = min(args.jobs or cores, cores)
    with progress("Searching scenes", ticking=False) as reached:
        survey = verify(
            network,
            plan,
            only=only,
            thorough=args.thorough,
            jobs=jobs,
            seconds=args.seconds,
            progress=lambda so_far, place: reached(so_far.finished, so_far.planned, place),
        )

    lines += ["", *report.coverage_lines(survey), "", report.verdict(survey)]
    if survey.finding is None:
        print("\n".join(lines))
        return 0 if survey.passed else UNFINISHED
    # All but the script is a comment, so that the whole output can be played.
    lines += report.finding_lines(survey.finding, shlex.join(replay))
    print("\n".join(f"# {line}".rstrip() for line in lines))
    print("\n".join(survey.finding.script))
    return UNSAFE


def _place(network: Network, word: str) -> str:
    known = [*network.stations, *network.lines]
    for name in known:
        if name.casefold() == word.casefold():
            return name
    raise BadInput(Problem(f"no station or line {word!r}{suggestion(word, known)}", network.file))


def _positive(word: str) -> int:
    if not (word.isascii() and word.isdigit() and 0 < int(word[:10]) < 10**9):
        raise argparse.ArgumentTypeError(f"{word!r} is not a whole number above 0")
    return int(word)
