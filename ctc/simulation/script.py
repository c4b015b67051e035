"""Plays a script on a railway of its own. The whole script is read before its first line runs."""

import json
import re
from collections.abc import Callable
from datetime import UTC, datetime
from functools import partial
from typing import Any, NamedTuple

from ctc.simulation.instructions import INSTRUCTIONS, Instruction
from ctc.simulation.railway import Railway
from ctc.simulation.staged_trains import STAGE_LINES, StagedTrains
from ctc.simulation.words import LONGEST_WAIT, no_such, number_in, one_of, script_lines, unknown
from interlocking.commands.vocabulary import VOCABULARY
from interlocking.messages import Command
from interlocking.obstacles import Obstacle, Reason, Refusal
from interlocking.phrases import N_
from interlocking.plan import Plan
from stations.errors import BadInput, Problem
from stations.network import Network

MOST_PROBLEMS = 20
SEEK_A_PATH = frozenset({"route", "shunt", "queue", "fleet", "callon", "order"})

Play = Callable[[], str | None]  # runs one line, and says what was found if the line does not hold


class ScriptFailure(AssertionError):
    """A line that does not hold."""

    def __init__(self, file: str, line: int, text: str, found: str) -> None:
        super().__init__(f"{file}:{line}: {text}: {found}")
        self.file, self.line, self.text, self.found = file, line, text, found


def run_script(network: Network, text: str, file: str = "script", *, plan: Plan | None = None) -> Railway:
    """Returns the railway as the script left it. Raises BadInput or ScriptFailure."""
    script = Script(Railway(network, plan=plan, recording=True), text, file)
    script.run()
    return script.railway


class Script:
    def __init__(self, railway: Railway, text: str, file: str, show: Callable[[str], object] = print) -> None:
        """Reads the script and changes nothing. Raises BadInput."""
        self.railway = railway
        self.file = file
        self.staged_trains = StagedTrains(railway)
        self.lines: list[tuple[int, str, Play]] = []
        self._show = show
        self._seq = 0
        problems = []
        for number, line in script_lines(text):
            try:
                self.lines.append((number, line, self._read(line)))
            except Refusal as refusal:
                problems.append(Problem(refusal.obstacle.message, file, number))
                if len(problems) == MOST_PROBLEMS:
                    break
        if problems:
            raise BadInput(problems)

    def run(self) -> None:
        for number, line, play in self.lines:
            self._run_line(number, line, play)

    def play(self, line: str) -> None:
        """Adds one more line, and runs it."""
        self.lines.append((len(self.lines) + 1, line, self._read(line)))
        self._run_line(*self.lines[-1])

    def _run_line(self, number: int, line: str, play: Play) -> None:
        violations = self.railway.world.violations
        seen = len(violations)
        found = play()
        self._seq += len(self.railway.drain())
        if len(violations) > seen:
            found = f"the monitor saw this: {violations[seen]}"
        if found:
            raise ScriptFailure(self.file, number, line, found)

    def _read(self, line: str) -> Play:
        word, _, rest = line.partition(" ")
        verb = word.casefold()
        own = {
            "refuse": self._read_refuse,
            "try": self._read_try,
            "expect": self._read_expect,
            "show": self._read_show,
            "wait": self._read_wait,
        }
        if verb in own:
            return own[verb](rest)
        if verb in STAGE_LINES:
            return self.staged_trains.read(verb, rest.split())
        if verb in INSTRUCTIONS:
            self.railway.instructor.read(line)
        elif verb in VOCABULARY:
            self._check_words(verb, line)
        else:
            raise no_such(N_("command"), word, [*own, *STAGE_LINES, *INSTRUCTIONS, *VOCABULARY])
        return partial(self._must_accept, line)

    def _check_words(self, verb: str, line: str) -> None:
        """A word that names nothing is bad input; a route that does not exist is a finding."""
        logic = self.railway.logic
        for obstacle in logic.check(_command(line)).obstacles:
            no_route = verb in SEEK_A_PATH and logic.find(obstacle.element)
            if obstacle.reason is Reason.UNKNOWN and not no_route:
                raise Refusal(obstacle)

    def _read_refuse(self, rest: str) -> Play:
        command, *because = re.split(r"(?i)(?:^| )because(?: |$)(?=\S*$)", rest)
        if not command or because == [""]:
            raise _usage("refuse COMMAND [because REASON]")
        return partial(self._must_refuse, command, one_of(because[0], Reason) if because else None)

    def _read_try(self, rest: str) -> Play:
        if not rest:
            raise _usage("try COMMAND")

        def attempt() -> None:
            self._submit(rest)

        return attempt

    def _read_expect(self, rest: str) -> Play:
        word, *fields = re.sub(" ?= ?", "=", rest).split(" ")
        if not fields:
            raise _usage("expect ELEMENT field=value…")
        logic = self.railway.logic
        if (name := logic.find(word)) is None:
            raise no_such(N_("element"), word, logic.elements())
        return partial(self._expect, name, [Expectation.read(field, logic.view(name)) for field in fields])

    def _read_show(self, rest: str) -> Play:
        if rest:
            raise _usage("show")
        return self._show_state

    def _read_wait(self, rest: str) -> Play:
        if not rest:
            raise _usage("wait SECONDS")
        seconds = number_in(rest, 0, LONGEST_WAIT)
        # Rounded, so that ten waits of 0.1 reach a timer that is due after one second.
        return lambda: self.railway.advance(round(self.railway.now + seconds, 6))

    def _submit(self, line: str) -> list[Obstacle]:
        instruction = line.partition(" ")[0].casefold() in INSTRUCTIONS
        return self.railway.submit(Instruction(line, "script") if instruction else _command(line)).obstacles

    def _must_accept(self, line: str) -> str | None:
        obstacles = self._submit(line)
        return f"it was refused: {_listed(obstacles)}{self._ends(obstacles[0])}" if obstacles else None

    def _ends(self, obstacle: Obstacle) -> str:
        """A script's writer has no diagram on which to see where a signal's routes lead."""
        routes = self.railway.logic.plan.routes.get(obstacle.element)
        if obstacle.reason is not Reason.UNKNOWN or not routes:
            return ""
        return f" Its routes end at {', '.join(dict.fromkeys(route.end for route in routes))}."

    def _must_refuse(self, line: str, reason: Reason | None) -> str | None:
        obstacles = self._submit(line)
        if not obstacles:
            return "it was accepted"
        if reason and all(obstacle.reason is not reason for obstacle in obstacles):
            return f"it was refused for another reason: {_listed(obstacles)}"
        return None

    def _expect(self, name: str, expectations: list["Expectation"]) -> str | None:
        view = self.railway.logic.view(name)
        found = [mismatch for expectation in expectations if (mismatch := expectation.mismatch(view))]
        return f"found {' '.join(found)}" if found else None

    def _show_state(self) -> None:
        time = datetime.fromtimestamp(self.railway.now, UTC).isoformat()
        self._show(json.dumps({"seq": self._seq, "time": time, "elements": self.railway.elements()}))


def _command(line: str) -> Command:
    return Command(line, user="script", source="script")


def _usage(usage: str) -> Refusal:
    return unknown(usage.partition(" ")[0], "Write it as: {by}", usage)


def _listed(obstacles: list[Obstacle]) -> str:
    return " ".join(f"[{obstacle.reason}] {obstacle.message}" for obstacle in obstacles)


class Expectation(NamedTuple):
    """A script's `field=value`, held against an element's state."""

    path: tuple[str, ...]
    value: str

    @classmethod
    def read(cls, word: str, view: dict[str, Any]) -> "Expectation":
        """`view` is the element at rest, which tells what fields it has."""
        field, _, value = word.partition("=")
        if not field or not value:
            raise unknown(word, "{element} is not of the form field=value.")
        path = tuple(field.casefold().split("."))
        inside: Any = view
        for key in path:
            if inside == {}:  # such as `timers`, whose keys come and go
                break
            if not isinstance(inside, dict) or key not in inside:
                raise no_such(N_("field"), field, view if inside is view else _paths(path[0], view[path[0]]))
            inside = inside[key]
        return cls(path, value)

    def mismatch(self, view: dict[str, Any]) -> str | None:
        """What was found, if it is not what was expected."""
        found: Any = view
        for key in self.path:
            found = found.get(key) if isinstance(found, dict) else None
        text = _as_text(found)
        return None if text.casefold() == self.value.casefold() else f"{'.'.join(self.path)}={text}"


def _paths(field: str, value: object) -> list[str]:
    return [f"{field}.{key}" for key in value] if isinstance(value, dict) else [field]


def _as_text(value: object) -> str:
    if value is None or value in ([], ()):
        return "none"
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, float):
        return f"{value:.15g}"
    if isinstance(value, list | tuple):
        return ",".join(map(_as_text, value))
    return str(value)
