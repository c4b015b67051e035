"""`ctc emulate`: plays the equipment and the trains at the far end of a mapping file."""

import asyncio
import time
from datetime import datetime
from pathlib import Path
from zoneinfo import ZoneInfo

import click

from ctc.cli import options
from ctc.cli.serve import read_files, read_mapping
from ctc.emulator import transports
from ctc.emulator.crews import ModelClock
from ctc.emulator.railway import Emulator
from ctc.field.checks import mapping_warnings
from stations.table import derive_plan


@click.command
@options.network
@click.option(
    "--field", "mapping", metavar="FILE", required=True, type=Path, help="the server's mapping file"
)
@click.option("--timetable", metavar="FILE", type=Path, help="trains to run; with none the track stays empty")
@click.option(
    "--speed",
    metavar="N",
    type=click.IntRange(1, 100),
    default=1,
    help="trains, points and barriers move N times as fast; departures keep their times",
)
@options.stock
@options.encoding
def command(
    network_file: Path, mapping: Path, timetable: Path | None, speed: int, stock_files: tuple[Path, ...]
) -> None:
    """It connects to the mapping file's brokers and listens as its PLCs, until Ctrl-C.

    Never let it use a broker that real equipment is on: the server could not tell the two apart.
    """
    (served,) = read_files([network_file], [timetable] if timetable else [], stock_files)
    network, table = served.network, derive_plan(served.network)
    _, _, plan = read_mapping(mapping, [network])

    def say(news: str) -> None:
        print(f"{datetime.now(ZoneInfo(network.timezone)):%H:%M:%S} {news}", flush=True)

    for warning in mapping_warnings(plan, table, str(mapping)):
        say(f"warning: {warning}")
    emulator = Emulator(network, table, plan, served.timetable, ModelClock(time.time(), speed), say)
    asyncio.run(transports.run(emulator))
