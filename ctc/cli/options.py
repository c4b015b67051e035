"""The options that several commands share."""

import argparse
from pathlib import Path


def add_files(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("networks", metavar="NETWORK", nargs="+", type=Path, help="a network file")
    parser.add_argument(
        "--timetable",
        metavar="FILE",
        action="append",
        default=[],
        type=Path,
        help="trains to run; with several networks, give it again for each, in the same order",
    )
    parser.add_argument(
        "--field",
        metavar="FILE",
        action="append",
        default=[],
        type=Path,
        help="a mapping file that wires a network to real equipment; one for each such network",
    )


def add_address(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--port", metavar="N", type=_port, default=8000, help="default 8000; 0 takes a free one"
    )
    parser.add_argument(
        "--host", metavar="ADDRESS", default="127.0.0.1", help="the address to listen on; default 127.0.0.1"
    )


def add_folder(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--data", metavar="DIR", type=Path, help="the data folder; default ./ctc-data")


def add_afresh(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--start-afresh", action="store_true", help="start at rest; the journal and the users are kept"
    )


def _port(text: str) -> int:
    if not (text.isdecimal() and int(text) <= 65535):
        raise argparse.ArgumentTypeError(f"{text!r} is not a port: give a number up to 65535")
    return int(text)
