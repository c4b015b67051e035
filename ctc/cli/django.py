"""`ctc django`: Django's own management commands, on a data folder."""

from pathlib import Path

import click
from django.core.management import execute_from_command_line
from django.db import OperationalError

from ctc.cli import options
from ctc.common import database
from ctc.common.bootstrap import start_tools
from stations.errors import BadInput


@click.command(context_settings={"allow_interspersed_args": False})
@click.argument("words", metavar="COMMAND ...", nargs=-1, help="`help` lists them")
@options.data
def command(words: tuple[str, ...], data: Path | None) -> None:
    start_tools(data)
    database.remove_timeout()
    try:
        execute_from_command_line(["ctc django", *words])
    except OperationalError as error:
        raise BadInput(f"the database failed: {error}") from None
