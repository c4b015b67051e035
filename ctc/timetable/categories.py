"""What a train's category says about it. A category is free text, in any language and script."""

from functools import lru_cache
from typing import Final

from ctc.timetable.importers.spelling import words

# Parts of words, and whole words, in the category of a freight train, of empty stock or of a works train.
_STEMS: Final = (
    *("freight", "goods", "cargo", "intermodal", "container", "empty", "deadhead", "engineering", "nonrev"),
    "nonpassenger",
    *("teret", "tovor", "prazn", "prazan", "lokomotiv", "sluzben", "sabirn", "manipulativ", "manevar"),
    *("guter", "gueter", "leerzug", "leerfahrt", "leerreise", "marchandises", "mercancia", "towarow"),
)
_WORDS: Final = frozenset({"ecs", "works", "engine", "loco", "radni", "probni", "pruzni", "fret", "merci"})


@lru_cache(maxsize=1024)
def carries_passengers(category: str) -> bool:
    found = words(category)
    return _WORDS.isdisjoint(found) and not any(stem in "".join(found) for stem in _STEMS)
