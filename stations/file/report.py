"""Collects a file's problems, so that one reading reports them all, and makes "did you mean" suggestions."""

import difflib
from collections.abc import Iterable, Iterator
from itertools import islice
from typing import Generic, TypeVar

from interlocking.phrases import Phrase, tr
from stations.errors import BadInput, Problem
from stations.file.document import line_of

MAX_PROBLEMS = 200

T = TypeVar("T")


class Report:
    def __init__(self, file: str) -> None:
        self.file = file
        self.problems: list[Problem] = []
        # Stations and lines with a problem. Checks that would only echo it leave them out.
        self.faulty: set[str] = set()

    def add(self, place: str | int, element: str, message: Phrase | str) -> None:
        """`place` is a line number, or a word of the file."""
        line = place if isinstance(place, int) else line_of(place)
        shown = _printable(english := str(message))
        self.problems.append(
            Problem(message if shown == english else shown, self.file, line, _printable(element))
        )
        self.faulty.add(element.partition(".")[0])
        if len(self.problems) == MAX_PROBLEMS:
            raise BadInput(
                [*self._in_order(), Problem(tr("stopped after {limit} problems", MAX_PROBLEMS), self.file)]
            )

    def raise_if_any(self) -> None:
        if self.problems:
            raise BadInput(self._in_order())

    def _in_order(self) -> list[Problem]:
        return sorted(dict.fromkeys(self.problems), key=lambda problem: problem.line or 0)


class Names(Generic[T]):
    """One set of names, which match in any letter case."""

    def __init__(self, report: Report) -> None:
        self._report = report
        self._known: dict[str, tuple[str, T]] = {}

    def __iter__(self) -> Iterator[str]:
        return (name for name, _ in self._known.values())

    def __contains__(self, name: str) -> bool:
        return name.casefold() in self._known

    def declare(self, name: str, value: T, element: str) -> bool:
        if name.casefold() not in self._known:
            self._known[name.casefold()] = name, value
            return True
        first, second = sorted((self._known[name.casefold()][0], name), key=lambda word: line_of(word) or 0)
        message = tr("duplicate name: '{first}' is already used on line {line}", first, line_of(first))
        self._report.add(
            second, element, message if first == second else tr("{problem} (letter case is ignored)", message)
        )
        return False

    def get(self, name: str) -> T | None:
        found = self._known.get(name.casefold())
        return found[1] if found else None


def nearest(word: str, known: Iterable[str]) -> str | None:
    folded = {name.casefold(): name for name in islice(known, 2000)}
    matches = difflib.get_close_matches(word.casefold()[:100], folded, n=1)
    return folded[matches[0]] if matches else None


def suggestion(word: str, known: Iterable[str]) -> Phrase | str:
    match = nearest(word, known)
    return tr("; did you mean '{match}'?", match) if match else ""


def _printable(text: str) -> str:
    """The text, cut short and escaped, so that a quoted file cannot flood or steer a terminal."""
    short = text if len(text) <= 400 else f"{text[:200]}…{text[-200:]}"
    return "".join(letter if letter.isprintable() else repr(letter)[1:-1] for letter in short)
