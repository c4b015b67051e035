"""`ctc serve`: a server for your own networks."""

import argparse
import os
import secrets
import sys
from dataclasses import replace
from pathlib import Path

from ctc.cli import options
from ctc.common.folder import DataFolder
from ctc.field.mapping import parse_mapping
from ctc.field.schema import MqttSpec
from ctc.processes.served import Served
from ctc.processes.server import Options, Staffing, Welcome, serve
from ctc.timetable.importers import read_timetable
from stations.errors import BadInput, Problem
from stations.reader import parse_network
from stations.text import read_text

FIRST_USER = "admin"
MOST_PROCESSES = 64  # of one kind


def add_arguments(parser: argparse.ArgumentParser) -> None:
    options.add_files(parser)
    add_server_arguments(parser, standby=True)


def add_server_arguments(parser: argparse.ArgumentParser, *, standby: bool) -> None:
    options.add_address(parser)
    options.add_folder(parser)
    options.add_afresh(parser)
    parser.add_argument(
        "--channels", type=int, choices=(1, 3), default=1, help="3 computes the logic as two out of three"
    )
    parser.add_argument(
        "--standby",
        action=argparse.BooleanOptionalAction,
        default=standby,
        help=f"keep a second engine ready to take over; default {'on' if standby else 'off'}",
    )
    parser.add_argument("--web", metavar="N", type=_count, default=1, help="web processes; default 1")
    parser.add_argument(
        "--engines", metavar="N", type=_count, default=1, help="spread the networks over N engines; default 1"
    )


def run(args: argparse.Namespace) -> int:
    networks = wired(read_files(args.networks, args.timetable), args.field)
    return run_server(networks, args, _welcome, demo=False)


def run_server(networks: list[Served], args: argparse.Namespace, welcome: Welcome, *, demo: bool) -> int:
    staffing = Staffing(args.web, args.engines, args.standby, args.channels)
    chosen = Options(args.host, args.port, args.data, args.start_afresh, demo, staffing)
    return serve(networks, chosen, welcome)


def read_files(network_files: list[Path], timetable_files: list[Path]) -> list[Served]:
    if len(timetable_files) > len(network_files):
        raise BadInput("there are more timetables than networks: each --timetable goes with one network")
    served: dict[str, Served] = {}
    for place, path in enumerate(network_files):
        source = read_text(path)
        network = parse_network(source, str(path))
        if network.id in served:
            raise BadInput(Problem(f"another of the networks has the id {network.id} too", str(path)))
        timetable = None
        if place < len(timetable_files):
            timetable, report = read_timetable(network, timetable_files[place])
            if report.unmatched_trains or report.warnings:
                print(
                    f"{timetable_files[place]}: {len(report.unmatched_trains)} trains left out, "
                    f"{len(report.warnings)} warnings. `ctc timetable` lists them.",
                    file=sys.stderr,
                )
        served[network.id] = Served(network, source, timetable)
    return list(served.values())


def wired(networks: list[Served], mapping_files: list[Path], *, here: bool = True) -> list[Served]:
    """The links' passwords are wanted only if the engines are to run `here`."""
    served = {each.network.id: each for each in networks}
    for path in mapping_files:
        text = read_text(path)
        network, plan = parse_mapping(text, (each.network for each in networks), str(path))
        if served[network.id].mapping:
            raise BadInput(Problem(f"another mapping file is for {network.id} too", str(path)))
        variables = []
        for link in plan.links:
            variable = link.device.password_from if isinstance(link.device, MqttSpec) else None
            variables += [variable] if variable else []
            if here and variable and variable not in os.environ:
                raise BadInput(Problem(f"the variable {variable} is not set", str(path), element=link.name))
        for warning in plan.warnings:
            print(f"warning: {warning}", file=sys.stderr)
        if served[network.id].timetable and plan.wiring.sections:
            print(f"warning: {path}: wired sections do not detect the timetable's trains", file=sys.stderr)
        served[network.id] = replace(served[network.id], mapping=text, variables=tuple(variables))
    return list(served.values())


def _count(text: str) -> int:
    if not (text.isdecimal() and 1 <= int(text) <= MOST_PROCESSES):
        raise argparse.ArgumentTypeError(f"{text!r} is not a number from 1 to {MOST_PROCESSES}")
    return int(text)


def _welcome(folder: DataFolder, address: str) -> list[str]:
    """Until somebody has signed in as the first user, each start shows the way."""
    from ctc.accounts.models import User
    from ctc.accounts.roles import Role
    from ctc.accounts.users import enrol, sign_in_link

    lines = [f"Open CTC is serving at {address}/"]
    first = User.objects.filter(username=FIRST_USER).first()
    if first is None:
        first, password = enrol(FIRST_USER, Role.SUPERVISOR), secrets.token_urlsafe(12)
        path = folder.write("admin-password", password)
        first.set_password(password)
        first.save()
        lines.append(f"The first user is {FIRST_USER}, a supervisor. Their password is in {path}")
    if first.last_login is None:
        lines.append(f"Sign in as {FIRST_USER}: {sign_in_link(address, first)}")
    return lines
