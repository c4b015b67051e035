"""A parser whose help ends with examples, and whose complaints are short and name the nearest word."""

import argparse
import re
from collections.abc import Iterable
from typing import Any, NoReturn

from ctc.cli.catalogue import COMMANDS
from stations.file.report import suggestion


class Parser(argparse.ArgumentParser):
    """Its `prog` is the words that lead to it, such as `ctc journal verify`."""

    def format_help(self) -> str:
        _, name, *action = self.prog.split()
        command = COMMANDS[name]
        examples = [
            f"  ctc {name} {example}".rstrip()
            for example in command.examples
            if example.split()[: len(action)] == action
        ]
        return "\n".join(
            [super().format_help(), "examples:", *examples, "", f"manual: docs/{command.page}.md\n"]
        )

    def parse_known_args(
        self, args: Iterable[str] | None = None, namespace: Any = None
    ) -> tuple[Any, list[str]]:
        """An action's own parser complains of what is left over, for only it knows its options."""
        parsed, strange = super().parse_known_args(None if args is None else list(args), namespace)
        if strange and strange[0].startswith("-"):
            option = strange[0].partition("=")[0]
            self.error(
                f"unknown option {option!r}{suggestion(option, re.findall(r'--[a-z-]+', self.format_help()))}"
            )
        if strange:
            self.error(f"{strange[0]!r} is one word too many")
        return parsed, strange

    def error(self, message: str) -> NoReturn:
        if choice := re.search(r"invalid choice: '(.*)' \(choose from (.*)\)$", message):
            message += suggestion(choice[1], re.findall(r"[\w-]+", choice[2]))
        self.exit(2, f"{self.prog}: {message}\nSee `{self.prog} --help`.\n")


def add_action(
    actions: "argparse._SubParsersAction[Any]", name: str, summary: str
) -> argparse.ArgumentParser:
    parser: argparse.ArgumentParser = actions.add_parser(name, help=summary, description=sentence(summary))
    return parser


def sentence(summary: str) -> str:
    return f"{summary[0].upper()}{summary[1:]}."
