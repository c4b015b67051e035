"""A reader's terminal, in which the manual's lines are typed one after the other."""

import importlib.util
import io
import os
import re
import shlex
import subprocess
import sys
from contextlib import chdir, redirect_stderr, redirect_stdout
from pathlib import Path
from unittest.mock import patch

import click

from ctc.cli import load, main
from tests.manual.pages import ROOT
from tests.servers import TIMEOUT, environment

ADDRESS = "127.0.0.1:8000"  # the manual's, for which the tests' server stands in

# Lines that are not run, by how they begin. What they name is still looked for.
NOT_RUN = {
    "make ": "it is what runs these tests",
    "pip ": "it needs a package index",
    "ctc emulate ": "it is for the manual's machines; tests/field/test_emulator.py runs it on loopback",
    "cd docker": "it needs Docker; tests/processes/test_compose.py runs the same services without",
    "install -m 600 env.example": "it is for Docker",
    "docker ": "it needs Docker; tests/processes/test_compose.py runs the same services without",
    "python -m benchmarks.": "it takes minutes",
    ".venv/bin/python -m benchmarks.": "it takes minutes",
    ".venv/bin/python -m docs.images.": "it rewrites the manual's pictures",
}
PROGRAMS = ("ctc", "curl", "cat", "export")
# Django's settings are made once in a process, so these commands need their own.
WITH_DJANGO = ("token", "journal", "backup", "restore", "check", "django")
# The manual's machines do not exist, so a line that is meant for them is only parsed.
ELSEWHERE = ("DATABASE_URL", "REDIS_URL")

PRELUDE = f"""
ctc() {{ {shlex.quote(sys.executable)} -m ctc "$@"; }}
curl() {{ command curl --silent --show-error --fail-with-body --noproxy '*' "$@"; }}
set -a
"""


class Shell:
    def __init__(self, folder, address):
        self.home, self.folder, self.address = folder, folder, address
        self.variables = environment({"PYTHONPATH": str(ROOT)})
        self.variables.pop("CTC_DATA", None)
        self.printed = ""  # by the last line or program

    def type(self, line):
        """Gives the exit status, or None for a line that is not run."""
        words = shlex.split(line, comments=True)
        program, *rest = [word for word in words if not re.match(r"[A-Z_]+=", word)] or ["export"]
        self.printed = ""
        if line.startswith(tuple(NOT_RUN)):
            return look_for(words)
        if program == "cd":
            self.folder /= rest[0]
            return 0 if self.folder.is_dir() else 1
        assert program in PROGRAMS or "=$(ctc " in line, f"Run {program!r} here, or say in NOT_RUN why not."
        if program == "ctc" and (rest[0] == "run" or self.variables.keys() & ELSEWHERE):
            return look_for(words)
        if program == "ctc" and rest[0] not in WITH_DJANGO and not re.search(r"[$|*<]", line):
            return self._call(rest)
        assert set(re.findall(r"://([^/\s]+)", line)) <= {ADDRESS} or program == "export"
        return self._bash(line.replace(ADDRESS, self.address))

    def end_example(self):
        """The next one begins in the reader's folder, on this machine."""
        self.folder = self.home
        self.variables = {name: value for name, value in self.variables.items() if name not in ELSEWHERE}

    def _call(self, words):
        """In this process, which is quicker. A server reads its files, and stops short of listening."""
        words, file = (words[:-2], words[-1]) if words[-2:-1] == [">"] else (words, None)
        output, errors = io.StringIO(), io.StringIO()
        with (
            chdir(self.folder),
            redirect_stdout(output),
            redirect_stderr(errors),
            patch("ctc.cli.serve.serve", return_value=0),
            patch("ctc.cli.demo.serve", return_value=0),
            patch.dict(os.environ, COLUMNS="110"),
        ):
            status = main(words)
        if file:
            (self.folder / file).write_text(output.getvalue(), encoding="utf-8")
        self.printed = ("" if file else output.getvalue()) + errors.getvalue()
        return status

    def _bash(self, line):
        script = f"{PRELUDE}{line}\nstatus=$?\nenv -0 > .variables\nexit $status"
        ran = subprocess.run(
            ["bash", "-c", script],
            cwd=self.folder,
            env=self.variables,
            input="",
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            encoding="utf-8",
            timeout=TIMEOUT,
        )
        kept = (self.folder / ".variables").read_text(encoding="utf-8")
        self.variables = dict(each.split("=", 1) for each in kept.split("\0") if each)
        self.printed = ran.stdout
        return ran.returncode


def parse(name, words):
    """Parses a command's words without running it."""
    command = load(name)
    if isinstance(command, click.Group):
        command, words = command.commands[words[0]], words[1:]
    return command.make_context(name, words).params


def look_for(words):
    """The command's options, the module or the target that a line names must exist."""
    if "ctc" in (programs := [Path(word).name for word in words]):
        name, *rest = words[programs.index("ctc") + 1 :]
        parse(name, rest)
    elif words[1] == "-m" and programs[0] == "python":
        assert importlib.util.find_spec(words[2])
    elif words[0] == "make":
        assert f"\n{words[1]}:" in (ROOT / "Makefile").read_text(encoding="utf-8")
