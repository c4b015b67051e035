"""The languages of the console. English is in the source, and each other has a catalogue here."""

import json
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache
from pathlib import Path

from ctc.common.language.spelling import in_cyrillic, in_latin

ENGLISH = "en"
PARTS = ("console", "server")

Catalogue = dict[str, dict[str, str]]


@dataclass(frozen=True, slots=True)
class Language:
    name: str  # in itself
    folder: str = ""
    spell: Callable[[str], str] = in_latin


# Of two scripts, the later is for a browser that names neither.
LANGUAGES = {
    ENGLISH: Language("English"),
    "sr-Latn": Language("Srpski, latinica", "sr"),
    "sr-Cyrl": Language("Српски, ћирилица", "sr", in_cyrillic),
}


def best_of(wishes: list[str]) -> str:
    """The first of a browser's language tags, such as `sr-Latn-RS`, that can be met."""
    known = {name.casefold(): tag for tag in LANGUAGES for name in (tag, tag.partition("-")[0])}
    for wish in wishes:
        subtags = wish.casefold().split("-")
        if tag := known.get("-".join(subtags[:2])) or known.get(subtags[0]):
            return tag
    return ENGLISH


def written(folder: str, part: str) -> dict[str, str | None]:
    """As the translator wrote it. None marks a text that no console shows."""
    entries: dict[str, str | None] = json.loads(
        (Path(__file__).parent / folder / f"{part}.json").read_bytes()
    )
    return entries


@cache
def catalogue(tag: str) -> Catalogue:
    language = LANGUAGES[tag]
    parts = {part: written(language.folder, part) if language.folder else {} for part in PARTS}
    return {
        part: {english: language.spell(text) for english, text in entries.items() if text is not None}
        for part, entries in parts.items()
    }
