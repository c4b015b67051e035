"""`ctc timetable`: reads a timetable and reports on it."""

import json
from collections.abc import Iterable, Sequence
from pathlib import Path

import click
import msgspec
from rich import box
from rich.console import Console
from rich.table import Table

from ctc.cli import options
from ctc.timetable.importers import Report, read_timetable
from ctc.timetable.importers.railtoolkit import read_stock
from ctc.timetable.importers.report import MatchedTrain
from ctc.timetable.model import clock_time
from ctc.traffic.feasibility import with_route_warnings
from stations.reader import read_network

_MAX_LISTED = 30


@click.command
@options.network
@click.argument("file", type=Path, help="CSV, XLSX, or a GTFS zip or folder")
@click.option("--json", "as_json", is_flag=True, help="print the whole report, with every call, as JSON")
@options.stock
@options.encoding
def command(network_file: Path, file: Path, as_json: bool, stock_files: Sequence[Path]) -> None:
    network = read_network(network_file)
    timetable, report = read_timetable(network, file, read_stock(stock_files))
    report = with_route_warnings(report, network, timetable)
    if as_json:
        print(json.dumps(msgspec.to_builtins(report)))
    else:
        _print(report, Console(markup=False, emoji=False, highlight=False))


def _print(report: Report, console: Console) -> None:
    headings = ("Train", "Category", "From", "", "To", "", "Calls", "Runs", "Forms")
    trains = Table(*headings, box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False, collapse_padding=True)
    for column in trains.columns:
        column.overflow = "fold"
    for train in report.trains:
        trains.add_row(*_row(train))
    console.print(trains)

    def section(title: str, lines: Sequence[str]) -> None:
        if lines:
            console.print(f"\n{title}", style="bold yellow")
        for line in lines[:_MAX_LISTED]:
            console.print(f"  {line}", soft_wrap=True)
        if len(lines) > _MAX_LISTED:
            console.print(f"  and {len(lines) - _MAX_LISTED} more, which --json lists")

    matched = [
        f"{place.name} → {place.place}" if place.name != place.place else place.name
        for place in report.places
    ]
    console.print("\nPlaces matched", style="bold")
    console.print(", ".join(matched))
    section(
        "Places not matched",
        [
            f"{place.name} ({_counted(place.calls, 'call')})"
            + (f": did you mean {place.suggestion}?" if place.suggestion else "")
            for place in report.unmatched_places
        ],
    )
    section("Trains not matched", [f"{train.train}: {train.reason}" for train in report.unmatched_trains])
    section("Warnings", report.warnings)
    console.print(
        f"\n{_counted(len(report.trains), 'train')} matched, {len(report.unmatched_trains)} not;"
        f" {_counted(len(report.places), 'place')} matched, {len(report.unmatched_places)} not;"
        f" {_counted(len(report.warnings), 'warning')}.",
        style="bold",
        soft_wrap=True,
    )


def _row(train: MatchedTrain) -> Iterable[str]:
    # The times stand beside the origin and the destination only where the network knows those places.
    first, last = train.calls[0], train.calls[-1]
    departs = clock_time(first.departure) if first.arrival is None and first.departure is not None else ""
    arrives = clock_time(last.arrival) if last.departure is None and last.arrival is not None else ""
    calls = str(len(train.calls))
    run = train.origin, departs, train.destination, arrives
    return train.train, train.category, *run, calls, train.runs, train.continues or ""


def _counted(count: int, noun: str) -> str:
    return f"{count} {noun}{'' if count == 1 else 's'}"
