"""`ctc demo`: the demo line with its trains, and a link that signs you in."""

from typing import Any

import click

from ctc.cli.serve import read_files, run_server, server_options
from ctc.common.folder import DataFolder
from ctc.simulation.demo import NETWORK, TIMETABLE

DEMO_USER = "demo"


@click.command
@server_options(standby=False)
def command(**chosen: Any) -> int:
    return run_server(read_files([NETWORK], [TIMETABLE]), _welcome, demo=True, **chosen)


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
