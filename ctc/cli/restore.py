"""`ctc restore`: a backup's data, into a data folder or the database that DATABASE_URL names."""

import argparse
import sys
from pathlib import Path

from ctc.backup.access import database_errors, stop_tidily
from ctc.backup.files import Reader
from ctc.cli.options import add_folder
from ctc.common import environment
from ctc.common.folder import DataFolder
from stations.errors import BadInput


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("file", metavar="FILE", type=Path, help="written by `ctc backup`")
    add_folder(parser)
    parser.add_argument("--replace", action="store_true", help="put it in the place of data that is there")
    parser.add_argument(
        "--accept-broken", action="store_true", help="restore it even if its journal does not verify"
    )


def run(args: argparse.Namespace) -> int:
    backup = Reader(args.file, "backup")
    folder = DataFolder(args.data) if args.data else environment.data_folder()
    folder.refuse_newer()
    if address := folder.running_address():
        raise BadInput(f"{folder.path}: the server at {address} has this data folder open. Stop it first.")
    stop_tidily()
    with database_errors(folder) as place:
        from ctc.backup.restore import examine, fill
        from ctc.backup.targets import empty_database

        examine(backup)
        folder.prepare()
        with folder.serving(), folder.setting_up(), empty_database(place, replace=args.replace) as kept:
            fill(backup)
            found = _verify(backup.path, accept_broken=args.accept_broken)
        # Sign-ins, and the ids of webhooks' messages, belong to the history that has just been replaced.
        folder.renew_secret_key()
    print(*found, f"{backup.path} is restored to {place}.", sep="\n")
    for path in kept:
        print(f"The data that was there is kept as {path}. Delete it when you no longer need it.")
    return 0


def _verify(backup: Path, *, accept_broken: bool) -> list[str]:
    from ctc.backup.verifying import check_network
    from ctc.journal import chain

    found = []
    for network in chain.networks():
        try:
            found += check_network(network, {}, [])
        except chain.Broken as broken:
            if not accept_broken:
                raise BadInput(
                    f"{backup}: its journal does not verify. {network}: {broken}\n"
                    "Nothing is restored. If there is no better backup, add --accept-broken."
                ) from None
            print(f"warning: {network}: {broken}", file=sys.stderr)
    return found
