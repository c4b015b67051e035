"""`ctc crossing`: a level crossing's calculation sheet."""

import json
from collections.abc import Iterable
from dataclasses import replace

import click
from msgspec import to_builtins
from rich.console import Console
from rich.table import Table
from rich.text import Text

from ctc.cli import options
from interlocking.phrases import as_phrase
from stations.crossing_design import Design, design_crossing, read_site
from stations.crossing_design.inputs import Choice, Flag, Input, Number
from stations.crossing_design.report import DISCLAIMER, SYMBOLS, calculation, headlines
from stations.crossing_design.site import DEFAULTS, INPUTS, METHODS
from stations.crossing_design.steps import figure
from stations.errors import BadInput

MARKS = {"fail": ("FAIL", "bold red"), "pass": ("pass", "green"), "not-applicable": ("n/a", "dim")}


def _flag(name: str) -> str:
    return "--" + name.replace("_", "-")


def _option(name: str, kind: Input) -> options.Decorator:
    """The option for one input. Its value stays text, for `read_site` to check."""
    summary = f"{as_phrase(kind.label):lower}" + (f": {kind.hint}" if kind.hint else "")
    if name in DEFAULTS:
        summary += f" (default {DEFAULTS[name]})"
    match kind:
        case Flag():
            return click.option(_flag(name), flag_value="yes", help=summary)
        case Choice():
            return click.option(_flag(name), metavar="|".join(kind.choices), help=summary)
        case Number():
            unit = {"km/h": "KMH", "°": "DEGREES", "m": "METRES", "s": "SECONDS"}.get(kind.unit, "N")
            return click.option(_flag(name), metavar=unit, help=summary)


@click.command(options_metavar="--speed KMH [OPTIONS]")
@click.option("--json", "as_json", is_flag=True, help="print the calculation as JSON")
@options.combined(*(_option(name, kind) for name, kind in INPUTS.items()))
def command(as_json: bool, **given: str | None) -> int:
    """Exits 0 if no check fails, 1 if one does, and 2 on an impossible input."""
    try:
        site = read_site({name: given[name] or "" for name in INPUTS})
    except BadInput as error:
        raise BadInput(replace(each, element=_flag(each.element)) for each in error.problems) from None
    design = design_crossing(site)
    if as_json:
        print(json.dumps(to_builtins(calculation(design)), indent=2))
    else:
        _print_sheet(design)
    return int(any(check.status == "fail" for check in design.checks))


def _print_sheet(design: Design) -> None:
    console = Console(markup=False, highlight=False)
    failed = sum(check.status == "fail" for check in design.checks)
    parts = {
        "Level crossing": _table(map(str, row) for row in design.given.items()),
        "Results": _results(design),
        f"Working: {METHODS[design.site.method]}": _working(design),
        f"Checks: {failed or 'none'} failed": _checks(design),
    }
    for title, table in parts.items():
        console.print(title, style="bold")
        console.print(table)
        console.print()
    console.print(DISCLAIMER, style="dim")


def _table(rows: Iterable[Iterable[str | Text]] = ()) -> Table:
    table = Table(box=None, show_header=False, padding=(0, 0, 0, 2))
    for row in rows:
        table.add_row(*row)
    return table


def _results(design: Design) -> Table:
    table = _table()
    table.show_header = True
    table.add_column()
    table.add_column()
    for method, name in METHODS.items():
        style = "bold" if method == design.site.method else "dim"
        table.add_column(name, justify="right", style=style, header_style=style)
    for row in headlines(design):
        table.add_row(row.title, row.symbol, *(f"{row.figures[method]} {row.unit}" for method in METHODS))
    return table


def _working(design: Design) -> Table:
    table = _table()
    for step in design.steps:
        lines = Text(f"{step.title}\n  {step.symbol} = {step.formula}\n  {' ' * len(step.symbol)} = ")
        lines.append(f"{step.numbers} = " if step.numbers else "")
        lines.append(f"{figure(step.value)} {step.unit}", style="bold")
        lines.append(f"\n  {step.note}" if step.note else "", style="dim")
        table.add_row(step.rule, lines)
    table.add_row("", SYMBOLS, style="dim")
    return table


def _checks(design: Design) -> Table:
    return _table(
        (Text(mark, style), check.rule, check.title, check.message)
        for status, (mark, style) in MARKS.items()
        for check in design.checks
        if check.status == status
    )
