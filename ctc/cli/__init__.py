"""The `ctc` command. Each subcommand is a module here with `add_arguments(parser)` and `run(args)`."""

import gc
import importlib
import io
import os
import sys
from collections.abc import Sequence

from ctc.cli.catalogue import COMMANDS, overview
from ctc.cli.parser import Parser, sentence
from stations.bulk import collector_paused
from stations.errors import BadInput
from stations.file.report import suggestion


def main(argv: Sequence[str] | None = None) -> int:
    gc.set_threshold(50_000)  # nearly all that a command makes is either freed at once or kept to the end
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="replace")  # a terminal may lack a station's letters
    try:
        return _run(list(sys.argv[1:] if argv is None else argv))
    except BadInput as error:
        print(error, file=sys.stderr)
        return 2
    except KeyboardInterrupt:
        return 130
    except BrokenPipeError:
        # The reader has had enough, as `head` does; Python would complain again at exit.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 141


def parser_of(name: str) -> Parser:
    """Only this command's module is imported, so that `ctc play` never waits for Django."""
    with collector_paused():
        module = importlib.import_module(f"ctc.cli.{name.replace('-', '_')}")
    parser = Parser(prog=f"ctc {name}", description=sentence(COMMANDS[name].summary))
    module.add_arguments(parser)
    parser.set_defaults(run=module.run)
    return parser


def _run(words: list[str]) -> int:
    match words:
        case []:
            print(overview(), file=sys.stderr)
            return 2
        case ["help", name, *rest]:
            return _run([name, *rest, "--help"])
        case ["help" | "-h" | "--help", *_]:
            print(overview())
        case ["--version", *_]:
            from importlib import metadata  # slow to import

            print(metadata.version("open-ctc"))
        case [name, *rest] if name in COMMANDS:
            args = parser_of(name).parse_args(rest)
            return int(args.run(args))
        case _:
            raise BadInput(f"ctc: there is no command {words[0]!r}{_meant(words[0])}\nSee `ctc --help`.")
    return 0


def _meant(word: str) -> str:
    """Those who call us as `manage.py` may be after one of Django's commands."""
    from django.core import management

    instead = {name: f"django {name}" for name in management.find_commands(management.__path__[0])}
    instead |= {"runserver": "serve", "createsuperuser": "token"}
    if word in instead:
        return f"; did you mean '{instead[word]}'?"
    return suggestion(word, [*COMMANDS, "--help", "--version"])
