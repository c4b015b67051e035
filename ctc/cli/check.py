"""`ctc check`: Django's system checks."""

from pathlib import Path

import click
from django.core.management import execute_from_command_line

from ctc.cli import options
from ctc.common.bootstrap import start_tools


@click.command
@click.option("--deploy", is_flag=True, help="also check the settings for a public server")
@click.option(
    "--fail-level", type=click.Choice(["ERROR", "WARNING"]), default="ERROR", help="exit 1 from this level on"
)
@options.data
def command(deploy: bool, fail_level: str, data: Path | None) -> None:
    start_tools(data)
    execute_from_command_line(["ctc", "check", "--fail-level", fail_level, *(["--deploy"] if deploy else [])])
