"""Errors in a user's input, each with its place."""

from collections.abc import Iterable
from dataclasses import dataclass

from interlocking.phrases import Phrase, joined, phrase_of


@dataclass(slots=True, unsafe_hash=True)
class Problem:
    """One error or warning about a file or a request, as the API gives it."""

    message: str
    file: str
    line: int | None
    element: str
    message_phrase: Phrase | None
    element_phrase: Phrase | None

    def __init__(
        self,
        message: Phrase | str,
        file: str = "",
        line: int | None = None,
        element: Phrase | str = "",
        message_phrase: Phrase | None = None,
        element_phrase: Phrase | None = None,
    ) -> None:
        self.message, self.message_phrase = str(message), message_phrase or phrase_of(message)
        self.element, self.element_phrase = str(element), element_phrase or phrase_of(element)
        self.file, self.line = file, line

    @property
    def phrase(self) -> Phrase:
        return self.message_phrase or Phrase(self.message)

    @property
    def with_place(self) -> Phrase:
        place = f"{self.file}:{self.line}" if self.line else self.file
        return joined([*filter(None, (place, self.element_phrase or self.element)), self.phrase], ": ")

    def __str__(self) -> str:
        return str(self.with_place)


class BadInput(Exception):
    """Every problem found in one input. The command line prints it and exits with 2."""

    def __init__(
        self, problems: Phrase | str | Problem | Iterable[Problem], file: str = "", line: int | None = None
    ) -> None:
        """Takes problems, or one message with its place."""
        if isinstance(problems, Phrase | str):
            problems = Problem(problems, file, line)
        self.problems = [problems] if isinstance(problems, Problem) else list(problems)
        super().__init__(joined((each.with_place for each in self.problems), "\n"))
