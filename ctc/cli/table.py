"""`ctc table`: prints the control table that is derived from a network file."""

import argparse
import json
from pathlib import Path

from stations.errors import BadInput, Problem
from stations.file.report import suggestion
from stations.network import Network, Station
from stations.reader import read_network
from stations.table import derive_plan
from stations.table.rows import station_rows
from stations.table.sheet import LEGEND, sheet


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("network", metavar="NETWORK", help="a network file")
    form = parser.add_mutually_exclusive_group()
    form.add_argument("--json", action="store_true", help="print JSON")
    form.add_argument("--xlsx", metavar="FILE", type=Path, help="write a workbook, with conflict matrices")
    parser.add_argument("--station", metavar="ID", action="append", help="only this station; may be repeated")


def run(args: argparse.Namespace) -> int:
    network = read_network(args.network)
    stations = [_station(network, id) for id in args.station or ()] or list(network.stations.values())
    plan = derive_plan(network)
    if args.xlsx:
        from stations.table.workbook import workbook  # openpyxl is slow to load

        try:
            args.xlsx.write_bytes(workbook(network, plan, stations))
        except OSError as error:
            raise BadInput(Problem(f"cannot be written: {error.strerror}", str(args.xlsx))) from None
        print(f"Wrote {args.xlsx}.")
        return 0
    if args.json:
        # A route a line, so that two tables compare well with diff.
        rows = ",\n".join(json.dumps(row) for station in stations for row in station_rows(plan, station))
        print(f'{{"format": 1, "network": {json.dumps(network.id)}, "routes": [\n{rows}\n]}}')
        return 0
    print(f"Control table of {network.name}")
    for station in stations:
        print(f"\n{sheet(station, station_rows(plan, station))}")
    print(f"\n{LEGEND}")
    return 0


def _station(network: Network, word: str) -> Station:
    for station in network.stations.values():
        if station.id.casefold() == word.casefold():
            return station
    raise BadInput(Problem(f"no station {word!r}{suggestion(word, network.stations)}", network.file))
