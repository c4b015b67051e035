"""`ctc token`: makes a user if need be, and prints an API token for them."""

import getpass
import sys
import time
from pathlib import Path
from typing import TYPE_CHECKING

import click

from ctc.accounts.roles import Role
from ctc.cli import options
from ctc.common import database
from ctc.common.bootstrap import choose_folder, open_database

if TYPE_CHECKING:
    from ctc.accounts.models import Change

JOURNAL_TIMEOUT = 3  # seconds
POLL_INTERVAL = 0.02


@click.command
@click.argument("name", metavar="USER", help="a new or an existing name")
@click.option(
    "--role",
    type=click.Choice([role.value for role in Role]),
    help="needed for a new user; it changes an old one's",
)
@click.option(
    "--password",
    "set_password",
    is_flag=True,
    help="also set a password for the console, asked for or piped in",
)
@options.data
def command(name: str, role: str | None, set_password: bool, data: Path | None) -> None:
    folder = choose_folder(data)
    open_database(folder)
    from ctc.accounts.links import sign_in_link
    from ctc.accounts.users import SHELL, enrol, issue_token, record_change, stored_password

    password = stored_password(_ask_for_password()) if set_password else None
    address = folder.running_address()
    with database.one_at_a_time("users"):
        user = enrol(name, Role(role) if role else None, password)
        if link := address and sign_in_link(address, user):
            record_change(SHELL, user, "link")
        token = issue_token(user, SHELL)
        last = record_change(SHELL, user, "issued")
    # Standard output holds the token alone, for $(ctc token …).
    if link:
        _wait_for_journals(last)
        print(f"Sign in to the console: {link}", file=sys.stderr)
    print(f"A token for {user.username} ({user.role}). It is not shown again:", file=sys.stderr, flush=True)
    print(token)


def _wait_for_journals(change: "Change") -> None:
    """Waits until each network's engine has journalled it. One that is away does so when it is back."""
    from ctc.journal.models import Entry
    from ctc.processes.models import served_networks

    entries = Entry.objects.filter(user=change.user, key=change.key, key__gt="")
    networks, deadline = len(served_networks()), time.monotonic() + JOURNAL_TIMEOUT
    while entries.count() < networks and time.monotonic() < deadline:
        time.sleep(POLL_INTERVAL)


def _ask_for_password() -> str:
    return getpass.getpass() if sys.stdin.isatty() else sys.stdin.readline().rstrip("\r\n")
