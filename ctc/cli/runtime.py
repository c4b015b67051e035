"""`ctc runtime`: a train's least running time, over a running path or between two places of a network."""

import sys
from collections.abc import Sequence
from itertools import pairwise
from pathlib import Path

import click
import msgspec

from ctc.cli import options
from ctc.timetable.booked_runs import fastest_run
from ctc.timetable.importers.places import AmbiguousPlace, PlaceIndex
from ctc.timetable.importers.railtoolkit import find_stock, read_path, read_stock
from ctc.timetable.paths import NoPath, PathCall, PathFinder
from ctc.timetable.running_time import Performance
from ctc.timetable.speed_chart import chart_svg
from ctc.timetable.speed_curve import SpeedCurve, curve_of_runs, path_profile
from ctc.timetable.stock import RollingStock
from stations.errors import BadInput
from stations.reader import read_network


class _Stalls(Exception):
    """The train cannot climb. Its text says where."""


@click.command
@click.argument("network_file", metavar="NETWORK", required=False, type=Path, help="a network file")
@click.argument("origin", metavar="FROM", required=False, help="a station or a halt")
@click.argument("target", metavar="TO", required=False, help="another")
@click.option("--train", metavar="ID", help="a shipped class, or a train of --stock; by default its first")
@options.stock
@click.option("--stops", metavar="A,B", default="", help="where it stops on the way, in running order")
@click.option("--path", "path_file", metavar="FILE", type=Path, help="a running path, in place of a network")
@click.option("--json", "as_json", is_flag=True, help="print the time, the places and the speeds as JSON")
@click.option("--chart", metavar="FILE.svg", type=Path, help="write a chart of speed over distance")
@options.encoding
def command(
    network_file: Path | None,
    origin: str | None,
    target: str | None,
    train: str | None,
    stock_files: Sequence[Path],
    stops: str,
    path_file: Path | None,
    as_json: bool,
    chart: Path | None,
) -> int:
    """From rest to rest at full power, with no time at stops. Exits 1 if the train cannot climb."""
    if chart and chart.suffix.lower() != ".svg":
        raise BadInput(f"--chart: {chart} does not end in .svg")
    if (network_file or stops) if path_file else not target:
        raise click.UsageError("Give either NETWORK FROM TO, with any --stops, or --path.")
    stock = _chosen(train, read_stock(stock_files))
    performance = Performance.of(stock.length, stock.speed, stock)
    try:
        if network_file and origin and target:
            calls = [origin, *filter(None, map(str.strip, stops.split(","))), target]
            curve = _between_places(performance, network_file, calls)
            way = f"{curve.places[0].name} to {curve.places[-1].name}"
        elif path_file:
            curve, way = _over_path(performance, path_file)
    except _Stalls as stall:
        print(stall, file=sys.stderr)
        return 1
    summary = f"{stock.name}, {way}: {curve.metres / 1000:.2f} km in {_minutes(curve.seconds)}"
    if chart:
        try:
            chart.write_text(chart_svg(curve, summary), encoding="utf-8")
        except OSError as error:
            raise BadInput(f"--chart: cannot write {chart}: {error.strerror}") from None
    if as_json:
        print(msgspec.json.encode(curve).decode())
        return 0
    for place in curve.places:
        remark = "" if place.stops else " (passes)"
        print(f"{place.metres / 1000:7.2f} km {_minutes(place.seconds):>13}  {place.name}{remark}")
    print(f"{summary} ({curve.seconds:.1f} s)")
    return 0


def _chosen(train: str | None, own: Sequence[RollingStock]) -> RollingStock:
    if train is None and not own:
        raise click.UsageError("Give --train, or a --stock file that has a train.")
    try:
        return own[0] if train is None else find_stock(train, own)
    except ValueError as error:
        raise BadInput(f"--train: {error}") from None


def _over_path(performance: Performance, file: Path) -> tuple[SpeedCurve, str]:
    path, curve = read_path(file), SpeedCurve.empty(performance)
    profile, length = path_profile(performance, path.sections)
    if stall := profile.stalls(0.0, 0.0, length):
        raise _Stalls(f"The train stalls after {stall[0]:.0f} m, on {stall[1]:g}‰.")
    curve.extend(profile, profile.trajectory(0.0, 0.0, 0.0, length), 0.0, length)
    return curve, path.name or file.name


def _between_places(performance: Performance, file: Path, names: Sequence[str]) -> SpeedCurve:
    network = read_network(file)
    index, finder = PlaceIndex(network), PathFinder(network)
    places = tuple(_place(index, finder, name) for name in names)
    if twice := next((here for here, there in pairwise(places) if here == there), None):
        raise BadInput(f"{index.names[twice]} is given twice in a row")
    try:
        nodes, calls = finder.through(tuple(map(PathCall, places)), performance.length)
    except NoPath as gap:
        raise BadInput(f"no way leads from {gap.origin} to {gap.target}") from None
    turns = (at for at in range(calls[0], calls[-1]) if finder.reverses(nodes[at], nodes[at + 1]))
    runs = [
        fastest_run(network.graph, performance, finder.hops(nodes[start : end + 1]))
        for start, end in pairwise(sorted({*calls, *turns}))
    ]
    if stall := next((run.stall for run in runs if run.stall), None):
        raise _Stalls(f"The train stalls on {stall.line} at {stall.at:.0f} m, on {stall.gradient:g}‰.")
    return curve_of_runs(performance, runs, index.names)


def _place(index: PlaceIndex, finder: PathFinder, name: str) -> str:
    try:
        place = index.find((name,))
    except AmbiguousPlace as error:
        raise BadInput(str(error)) from None
    if place is None:
        hint = f"; did you mean {nearest}?" if (nearest := index.suggest(name)) else ""
        raise BadInput(f"the network has no place {name!r}{hint}")
    if not finder.is_inside(place):
        raise BadInput(f"{name} lies outside the area, where the track is not known")
    return place


def _minutes(seconds: float) -> str:
    return "{} min {:02} s".format(*divmod(round(seconds), 60))
