"""`ctc import-osm`: drafts a network file from OpenStreetMap data."""

import argparse
import os
import re
from dataclasses import replace
from pathlib import Path
from zoneinfo import available_timezones

from ctc.cli.validate import summary
from ctc.common.progress import progress
from stations.checks import warnings
from stations.errors import BadInput, Problem
from stations.osm import draft_network
from stations.osm.extract import OTHER_RAILWAYS, WORLD, Box
from stations.osm.reading import read_extract
from stations.osm.writing import CREDIT, network_text, report_lines
from stations.reader import parse_network


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("file", metavar="FILE", help="PBF, XML (also packed) or Overpass JSON")
    parser.add_argument(
        "-o", "--output", metavar="NETWORK", required=True, type=Path, help="the file to write"
    )
    parser.add_argument(
        "--bbox",
        metavar="W,S,E,N",
        type=_box,
        default=WORLD,
        help="take only what lies in this box, in degrees; west of Greenwich, write --bbox=-0.2,51.4,0,51.6",
    )
    parser.add_argument(
        "--include", action="append", default=[], choices=OTHER_RAILWAYS, help="take this kind of track too"
    )
    parser.add_argument(
        "--timezone", metavar="ZONE", type=_timezone, help="such as Europe/Berlin (default: UTC)"
    )
    parser.add_argument("--force", action="store_true", help="replace NETWORK if it exists")


def run(args: argparse.Namespace) -> int:
    with progress("Reading the map"):
        extract = read_extract(args.file)
    try:
        with progress("Drafting the network"):
            draft = draft_network(extract, args.bbox, args.include, args.timezone)
    except BadInput as error:
        raise BadInput(replace(problem, file=args.file) for problem in error.problems) from None
    text = network_text(draft)
    try:
        with progress("Checking the draft"):
            network = parse_network(text, str(args.output))
            found = warnings(network)
            counts = summary(network, found)
    except BadInput as error:
        advice = Problem("gives no valid network, so nothing is written; try a smaller --bbox", args.file)
        raise BadInput([advice, *error.problems]) from None
    _save(text.encode(), args.output, Path(args.file), args.force)
    print(*report_lines(draft), "", *(f"warning: {warning}" for warning in found), CREDIT, sep="\n")
    print(f"Wrote {args.output}: {counts}")
    return 0


def _save(data: bytes, output: Path, source: Path, force: bool) -> None:
    """Whole or not at all. A draft that someone has corrected is worth more than a new one."""
    try:
        if output.exists():
            if not output.is_file() or output.samefile(source):
                raise BadInput(Problem("is the input, or is not a file; name another output", str(output)))
            if not force and output.read_bytes() not in (b"", data):
                raise BadInput(Problem("exists already; add --force to replace it", str(output)))
        target = output.resolve()
        unfinished = target.with_name(f".{target.name}.{os.getpid()}")
        try:
            unfinished.write_bytes(data)
            unfinished.replace(target)
        finally:
            unfinished.unlink(missing_ok=True)
    except OSError as error:
        raise BadInput(Problem(f"cannot be written: {(error.strerror or '').lower()}", str(output))) from None


def _box(text: str) -> Box:
    try:
        box = Box(*map(float, re.split(r"[\s,;]+", text.strip())))
    except (TypeError, ValueError):
        raise argparse.ArgumentTypeError("needs four numbers: west,south,east,north") from None
    if not (-180 <= box.west < box.east <= 180 and -90 <= box.south < box.north <= 90):
        raise argparse.ArgumentTypeError(
            "needs west,south,east,north in degrees, the lesser of each pair first"
        )
    return box


def _timezone(text: str) -> str:
    if zone := next((zone for zone in sorted(available_timezones()) if zone.lower() == text.lower()), None):
        return zone
    raise argparse.ArgumentTypeError("needs a name such as Europe/Berlin")
