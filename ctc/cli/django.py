"""`ctc django`: Django's own management commands, on a data folder."""

import argparse

from django.core.management import execute_from_command_line
from django.db import OperationalError

from ctc.cli.options import add_folder
from ctc.common import database
from ctc.common.bootstrap import start_tools
from stations.errors import BadInput


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_folder(parser)
    parser.add_argument("words", metavar="COMMAND …", nargs=argparse.REMAINDER, help="`help` lists them")


def run(args: argparse.Namespace) -> int:
    start_tools(args.data)
    database.be_patient()
    try:
        execute_from_command_line(["ctc django", *args.words])
    except OperationalError as error:
        raise BadInput(f"the database failed: {error}") from None
    return 0
