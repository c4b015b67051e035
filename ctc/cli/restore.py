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
@click.option(
    "--keep-credentials",
    is_flag=True,
    help="let all of its passwords, tokens and webhooks work: none has been withdrawn since, as in a move",
)
def command(
    file: Path, data: Path | None, replace: bool, accept_broken: bool, keep_credentials: bool
) -> None:
    backup = FileReader(file, "backup")
    folder = environment.data_folder(data)
    folder.refuse_newer()
    if address := folder.running_address():
        raise BadInput(f"{folder.path}: the server at {address} has this data folder open. Stop it first.")
    exit_on_sigterm()
    with database_errors(folder) as place:
        from ctc.backup.reconciling import read_standing, reconcile
        from ctc.backup.restore import examine, fill
        from ctc.backup.targets import empty_database

        examine(backup)
        folder.prepare()
        with folder.serving(), folder.setting_up():
            replaced = read_standing(place)
            with empty_database(place, replace=replace) as kept:
                fill(backup)
                found = _verify(backup.path, accept_broken=accept_broken)
                consequences = reconcile(backup, replaced, keep_credentials=keep_credentials)
        folder.mark_format()
        # Sign-ins belong to the history that has just been replaced.
        folder.renew_secret_key()
    print(*found, f"{backup.path} is restored to {place}.", *consequences, sep="\n")
    for copy in kept:
        print(f"The data that was there is kept as {copy}. Delete it when you no longer need it.")


def _verify(backup: Path, *, accept_broken: bool) -> list[str]:
    from ctc.backup.verifying import check_journal

    proved, faults = check_journal()
    for fault in faults:
        if not accept_broken:
            raise BadInput(
                f"{backup}: its journal does not verify. {fault}\n"
                "Nothing is restored. If there is no better backup, add --accept-broken."
            )
        print(f"warning: {fault}", file=sys.stderr)
    return proved
