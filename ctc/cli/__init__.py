"""The `ctc` command. Each subcommand is a module here with `add_arguments(parser)` and `run(args)`."""

import argparse
import importlib
import io
import os
import sys
from collections.abc import Sequence

from stations.errors import BadInput

# Modules are imported only when called, so that `ctc play` never waits for Django.
COMMANDS = {
    "demo": "serve the demo line with trains running",
    "serve": "serve your own networks",
    "run": "run one part of a system that spans machines",
    "token": "make a user and print an API token",
    "validate": "check a network file",
    "table": "print a network's control table",
    "import-osm": "draft a network file from OpenStreetMap data",
    "play": "run scripts on a simulated network",
    "verify": "search the logic and a control table for accidents",
    "timetable": "read a timetable and report on it",
    "simulate": "run a timetable's day under automatic route setting",
    "reschedule": "solve a dispatching problem in the DISPLIB format",
    "crossing": "design a level crossing",
    "journal": "check the journal, archive its old entries, or read an archive",
    "backup": "write all that a server keeps into one file, while it runs",
    "restore": "put a backup into a data folder or a database",
    "check": "check the server's settings",
    "django": "run one of Django's management commands",
}


def main(argv: Sequence[str] | None = None) -> int:
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="replace")  # a terminal may lack a station's letters
    words = list(sys.argv[1:] if argv is None else argv)
    parser = argparse.ArgumentParser(prog="ctc", description="Centralized traffic control for railways.")
    parser.add_argument("--version", action=_Version, nargs=0, help="print the version")
    commands = parser.add_subparsers(metavar="COMMAND", required=True)
    for name, summary in COMMANDS.items():
        command = commands.add_parser(name, help=summary, description=f"{summary[0].upper()}{summary[1:]}.")
        if words[:1] == [name]:
            module = importlib.import_module(f"ctc.cli.{name.replace('-', '_')}")
            module.add_arguments(command)
            command.set_defaults(run=module.run)
    args = parser.parse_args(words)
    try:
        return int(args.run(args))
    except BadInput as error:
        print(error, file=sys.stderr)
        return 2
    except KeyboardInterrupt:
        return 130
    except BrokenPipeError:
        # The reader has had enough, as `head` does; Python would complain again at exit.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 141


class _Version(argparse.Action):
    def __call__(self, parser: argparse.ArgumentParser, *_: object, **__: object) -> None:
        from importlib import metadata  # slow to import

        print(metadata.version("open-ctc"))
        parser.exit()
