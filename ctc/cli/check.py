"""`ctc check`: Django's system checks."""

import argparse

from django.core.management import execute_from_command_line

from ctc.cli.options import add_folder
from ctc.common.bootstrap import start_tools


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--deploy", action="store_true", help="also check the settings for a public server")
    parser.add_argument(
        "--fail-level", choices=["ERROR", "WARNING"], default="ERROR", help="exit 1 from this level on"
    )
    add_folder(parser)


def run(args: argparse.Namespace) -> int:
    start_tools(args.data)
    options = ["--fail-level", args.fail_level, *(["--deploy"] if args.deploy else [])]
    execute_from_command_line(["ctc", "check", *options])
    return 0
