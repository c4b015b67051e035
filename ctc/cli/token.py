"""`ctc token`: makes a user if need be, and prints an API token for them."""

import getpass
import sys
from pathlib import Path

import click

from ctc.accounts.roles import Role
from ctc.cli import options
from ctc.common.bootstrap import choose_folder, open_database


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
    from ctc.accounts.users import enrol, issue_token, sign_in_link, stored_password

    password = stored_password(_ask_for_password()) if set_password else None
    user = enrol(name, Role(role) if role else None)
    if password:
        user.password = password
        user.save()
    # Standard output holds the token alone, for $(ctc token …).
    if address := folder.running_address():
        print(f"Sign in to the console: {sign_in_link(address, user)}", file=sys.stderr)
    print(f"A token for {user.username} ({user.role}). It is not shown again:", file=sys.stderr, flush=True)
    print(issue_token(user, "ctc token"))


def _ask_for_password() -> str:
    return getpass.getpass() if sys.stdin.isatty() else sys.stdin.readline().rstrip("\r\n")
