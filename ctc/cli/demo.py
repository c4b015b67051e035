"""`ctc demo`: the demo line with its trains, and a link that signs you in."""

import argparse

from ctc.cli.serve import add_server_arguments, read_files, run_server
from ctc.common.folder import DataFolder
from ctc.simulation.demo import NETWORK, TIMETABLE

DEMO_USER = "demo"


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_server_arguments(parser, standby=False)


def run(args: argparse.Namespace) -> int:
    return run_server(read_files([NETWORK], [TIMETABLE]), args, _welcome, demo=True)


def _welcome(folder: DataFolder, address: str) -> list[str]:
    from ctc.accounts.roles import Role
    from ctc.accounts.users import enrol, sign_in_link

    link = sign_in_link(address, enrol(DEMO_USER, Role.DISPATCHER))
    return [
        "The Resnik–Valjevo line is running. This link signs you in as its dispatcher:",
        "",
        f"  {link}",
        "",
    ]
