"""`ctc restore`: a backup's data, into a data folder or the database that DATABASE_URL names."""

import sys
from pathlib import Path

import click

from ctc.backup.access import database_errors, exit_on_sigterm
from ctc.backup.files import FileReader
from ctc.cli import options
from ctc.common import environment
from stations.errors import BadInput


@click.command
@click.argument("file", type=Path, help="written by `ctc backup`")
@options.data
@click.option("--replace", is_flag=True, help="put it in the place of data that is there")
@click.option("--accept-broken", is_flag=True, help="restore it even if its journal does not verify")
def command(file: Path, data: Path | None, replace: bool, accept_broken: bool) -> None:
    backup = FileReader(file, "backup")
    folder = environment.data_folder(data)
    folder.refuse_newer()
    if address := folder.running_address():
        raise BadInput(f"{folder.path}: the server at {address} has this data folder open. Stop it first.")
    exit_on_sigterm()
    with database_errors(folder) as place:
        from ctc.backup.restore import examine, fill
        from ctc.backup.targets import empty_database

        examine(backup)
        folder.prepare()
        with folder.serving(), folder.setting_up(), empty_database(place, replace=replace) as kept:
            fill(backup)
            found = _verify(backup.path, accept_broken=accept_broken)
        folder.mark_format()
        # Sign-ins, and the ids of webhooks' messages, belong to the history that has just been replaced.
        folder.renew_secret_key()
    print(*found, f"{backup.path} is restored to {place}.", sep="\n")
    for path in kept:
        print(f"The data that was there is kept as {path}. Delete it when you no longer need it.")


def _verify(backup: Path, *, accept_broken: bool) -> list[str]:
    from ctc.backup.verifying import check_network
    from ctc.journal import chain

    found = []
    for network in chain.networks():
        try:
            found += check_network(network, {}, [])
        except chain.BrokenChain as broken:
            if not accept_broken:
                raise BadInput(
                    f"{backup}: its journal does not verify. {network}: {broken}\n"
                    "Nothing is restored. If there is no better backup, add --accept-broken."
                ) from None
            print(f"warning: {network}: {broken}", file=sys.stderr)
    return found
