"""Reads the words of scripts and instructions, in any letter case."""

import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from difflib import get_close_matches
from functools import cached_property
from typing import TypeVar

from interlocking.obstacles import Obstacle, Reason, Refusal
from interlocking.phrases import N_, Phrase, as_phrase, joined, listed, tr
from stations.network import Network

Choice = TypeVar("Choice", bound=str)

LONGEST_WAIT = 7 * 24 * 3600
LONGEST_NAME = 16  # words

_NUMBER = re.compile(r"\d{1,12}([.,]\d*)?|[.,]\d+", re.ASCII)


def script_lines(text: str) -> Iterator[tuple[int, str]]:
    """Each line that says something, with its number, less its comment and with single spaces."""
    for number, line in enumerate(re.split(r"\r\n?|\n", text.removeprefix("\ufeff")), start=1):
        if words := line.partition("#")[0].split():
            yield number, " ".join(words)


def unknown(word: str, wording: Phrase | str, by: Phrase | str | int = "") -> Refusal:
    return Refusal(Obstacle(Reason.UNKNOWN, word[:80], wording, by))


def not_now(element: str, wording: str, by: Phrase | str | int = "") -> Refusal:
    return Refusal(Obstacle(Reason.STATE, element, wording, by))


def no_such(what: Phrase | str, word: str, known: Iterable[str]) -> Refusal:
    kind, word = as_phrase(what), word[:80]
    spelt = {name.casefold(): name for name in known}
    if nearest := get_close_matches(word.casefold(), spelt, n=1):
        return unknown(
            word, tr("There is no {kind} {name}. Did you mean {nearest}?", kind, word, spelt[nearest[0]])
        )
    return unknown(word, tr("There is no {kind} {name}.", kind, word))


def number_in(word: str, least: float, most: float) -> float:
    if _NUMBER.fullmatch(word) and least <= (number := float(word.replace(",", "."))) <= most:
        return number
    raise unknown(word, N_("{element} is not a number from {by}."), tr("{least:g} to {most:g}", least, most))


def one_of(word: str, choices: Iterable[Choice]) -> Choice:
    choices = tuple(choices)
    for choice in choices:
        if choice == word.casefold():
            return choice
    raise unknown(word, N_("{element} is none of these: {by}."), ", ".join(choices))


class ElementNames:
    """Finds a network's elements by what a user typed."""

    def __init__(self, network: Network) -> None:
        self._network = network

    def split(self, words: Sequence[str], *kinds: str) -> Iterator[tuple[str, bool]]:
        """The words, with those of one name joined, each with whether it names something of these kinds."""
        start = 0
        while start < len(words):
            ends = range(min(len(words), start + LONGEST_NAME), start, -1)
            keys = ((end, _key(" ".join(words[start:end]))) for end in ends)
            end = next((end for end, key in keys if any(key in self._by_kind[kind] for kind in kinds)), None)
            yield " ".join(words[start : end or start + 1]), end is not None
            start = end or start + 1

    def find(self, word: str, *kinds: str) -> str:
        for kind in kinds:
            if name := self._by_kind[kind].get(_key(word)):
                return name
        what = listed(filter(None, (joined(map(tr, kinds[:-1])), tr(kinds[-1]))), tr("or"))
        raise no_such(what, word, (name for kind in kinds for name in self._by_kind[kind].values()))

    @cached_property
    def _by_kind(self) -> Mapping[str, Mapping[str, str]]:
        network = self._network
        kinds: dict[str, Iterable[str]] = {
            "section": network.sections,
            "point": network.reverse_speeds,
            "derailer": network.derailers,
            "signal": network.signals,
            "station": network.stations,
            "line": network.lines,
            "crossing": network.crossings,
            "detector": [each.name for plan in network.crossing_plans.values() for each in plan.detectors],
            "halt": [halt.id for line in network.lines.values() for halt in line.halts],
            N_("place outside"): [place for line in network.lines.values() for place in line.beyond],
        }
        return {kind: {_key(name): name for name in names} for kind, names in kinds.items()}


def _key(name: str) -> str:
    """A name of several words may be typed with hyphens, such as `Beograd-centar`."""
    return "-".join(name.casefold().split())
