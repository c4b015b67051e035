"""`ctc table`: prints the control table that is derived from a network file."""

import json
from pathlib import Path

import click

from ctc.cli import options
from stations.errors import BadInput, Problem
from stations.file.report import suggestion
from stations.network import Network, Station
from stations.reader import read_network
from stations.table import derive_plan
from stations.table.rows import station_rows
from stations.table.sheet import LEGEND, sheet


@click.command
@options.network
@click.option("--json", "as_json", is_flag=True, help="print JSON")
@click.option("--xlsx", metavar="FILE", type=Path, help="write a workbook, with conflict matrices")
@click.option("--station", "ids", metavar="ID", multiple=True, help="only this station; may be repeated")
@options.encoding
def command(network_file: Path, as_json: bool, xlsx: Path | None, ids: tuple[str, ...]) -> None:
    options.at_most_one(json=as_json, xlsx=xlsx)
    network = read_network(network_file)
    stations = [_station(network, id) for id in ids] or list(network.stations.values())
    plan = derive_plan(network)
    if xlsx:
        from stations.table.workbook import workbook  # openpyxl is slow to load

        try:
            xlsx.write_bytes(workbook(network, plan, stations))
        except OSError as error:
            raise BadInput(Problem(f"cannot be written: {error.strerror}", str(xlsx))) from None
        print(f"Wrote {xlsx}.")
        return
    if as_json:
        # A route a line, so that two tables compare well with diff.
        rows = ",\n".join(json.dumps(row) for station in stations for row in station_rows(plan, station))
        print(f'{{"format": 1, "network": {json.dumps(network.id)}, "routes": [\n{rows}\n]}}')
        return
    print(f"Control table of {network.name}")
    for station in stations:
        print(f"\n{sheet(station, station_rows(plan, station))}")
    print(f"\n{LEGEND}")


def _station(network: Network, word: str) -> Station:
    for station in network.stations.values():
        if station.id.casefold() == word.casefold():
            return station
    raise BadInput(Problem(f"no station {word!r}{suggestion(word, network.stations)}", network.file))
