"""`ctc run`: one part of a system in the foreground, for Compose or systemd.

The health check is called every few seconds, so what the other parts need is imported only by them.
"""

import argparse
import os
from collections.abc import Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING

from ctc.cli import options
from ctc.cli.parser import add_action
from ctc.common import environment
from ctc.processes import status_file
from stations.errors import BadInput

if TYPE_CHECKING:
    from ctc.processes.parts import Part

PARTS = {
    "prepare": "make or upgrade the tables, and store the networks' files in them",
    "web": "serve the console and the API",
    "engine": "work networks, or stand by for the engine that does",
    "channel": "compute the logic as one of three channels",
    "worker": "deliver timers, improve advice and call webhooks",
    "health": "exit 0 if the part that runs with this data folder is healthy, and 1 if not",
}


def add_arguments(parser: argparse.ArgumentParser) -> None:
    choice = parser.add_subparsers(title="parts", metavar="PART", dest="part", required=True)
    parts = {name: add_action(choice, name, job) for name, job in PARTS.items()}
    options.add_files(parts["prepare"])
    options.add_afresh(parts["prepare"])
    options.add_address(parts["web"])
    parts["engine"].add_argument("ids", metavar="NETWORK", nargs="*", help="a network's id; default all")
    parts["channel"].add_argument(
        "letter", type=str.upper, choices=["A", "B", "C"], help="which of the three"
    )
    parts["worker"].add_argument(
        "queues", metavar="QUEUE", nargs="*", help="timers, optimiser or webhooks; default all"
    )
    for part in parts.values():
        options.add_folder(part)


def run(args: argparse.Namespace) -> int:
    if args.part == "health":
        print(word := status_file.felt(args.data or environment.data_folder().path))
        return int(word != status_file.WELL)
    _require("DATABASE_URL", "all parts keep their data in one database")
    if args.part == "prepare":
        return _prepare(args)
    _require("REDIS_URL", "all parts talk through one Redis")
    if args.part == "web":
        _require("CTC_SECRET_KEY", "all web parts sign sessions with one key, such as `openssl rand -hex 32`")
    with _part(args) as part:
        match args.part:
            case "web":
                return part.web(args.host, args.port)
            case "engine":
                return part.engine(args.ids)
            case "channel":
                return part.channel(args.letter)
            case _:
                return part.worker(args.queues)


def _require(variable: str, why: str) -> None:
    if not os.environ.get(variable):
        raise BadInput(f"{variable} is not set: {why}.")


def _prepare(args: argparse.Namespace) -> int:
    from ctc.cli.serve import read_files, wired
    from ctc.common.bootstrap import choose_folder, open_database

    networks = wired(read_files(args.networks, args.timetable), args.field, here=False)
    open_database(choose_folder(args.data))
    from ctc.accounts.models import User
    from ctc.processes.peers import at_work
    from ctc.processes.registration import enlist
    from ctc.processes.served_networks import roster

    enlist(networks, at_work(), afresh=args.start_afresh)
    print(f"Prepared: {', '.join(roster())}.")
    if not User.objects.exists():
        print("There is no user yet. Make the first: ctc token NAME --role supervisor --password")
    return 0


@contextmanager
def _part(args: argparse.Namespace) -> Iterator["Part"]:
    from ctc.common import logs
    from ctc.common.bootstrap import choose_folder, open_database
    from ctc.integrations.addresses import opened_ranges
    from ctc.processes.broker import check_redis
    from ctc.processes.supervisor import Supervisor

    logs.start("supervisor")
    opened_ranges()
    environment.channels()
    folder = choose_folder(args.data)
    with folder.serving() as folder_lock, Supervisor([folder_lock]) as supervisor:
        (folder.path / "address").unlink(missing_ok=True)  # only a web part has one
        check_redis(environment.redis_url())
        open_database(folder, upgrade=False)
        from ctc.processes.parts import Part

        yield Part(folder, supervisor)
