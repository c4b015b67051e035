"""`ctc token`: makes a user if need be, and prints an API token for them."""

import argparse
import getpass
import sys

from ctc.accounts.roles import Role
from ctc.cli.options import add_folder
from ctc.common.bootstrap import choose_folder, open_database


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("user", metavar="USER", help="a new or an existing name")
    parser.add_argument(
        "--role", choices=[role.value for role in Role], help="needed for a new user; it changes an old one's"
    )
    parser.add_argument(
        "--password", action="store_true", help="also set a password for the console, asked for or piped in"
    )
    add_folder(parser)


def run(args: argparse.Namespace) -> int:
    folder = choose_folder(args.data)
    open_database(folder)
    from ctc.accounts.users import enrol, issue_token, sign_in_link, stored_password

    password = stored_password(_ask_for_password()) if args.password else None
    user = enrol(args.user, Role(args.role) if args.role else None)
    if password:
        user.password = password
        user.save()
    # Standard output holds the token alone, for $(ctc token …).
    if address := folder.running_address():
        print(f"Sign in to the console: {sign_in_link(address, user)}", file=sys.stderr)
    print(f"A token for {user.username} ({user.role}). It is not shown again:", file=sys.stderr, flush=True)
    print(issue_token(user, "ctc token"))
    return 0


def _ask_for_password() -> str:
    return getpass.getpass() if sys.stdin.isatty() else sys.stdin.readline().rstrip("\r\n")
