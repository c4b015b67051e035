"""A catalogue's text in either script. What stands in square brackets or backticks is the same in both."""

import re

_LATIN = ["lj", "nj", "dž", *"abcčćdđefghijklmnoprsštuvzž"]
_LETTERS = dict(zip(_LATIN, "љњџабцчћдђефгхијклмнопрсштувзж", strict=True))
_LETTER = re.compile("|".join(_LATIN), re.IGNORECASE)

# Besides words: brackets, code and placeholders.
_PIECE = re.compile(r"\[[^\]]*\]|`[^`]*`|\{\w+(?::[^{} ]*)?\}|Open CTC|\w+")
# So the preposition is always written "sa": a lone "s" is the second.
_UNITS = {"m", "km", "s", "min", "h"}
_FOREIGN = re.compile(r"^[\[`{]|[\d_qwxyQWXY]|[A-Z].*[A-Z]")


def in_latin(text: str) -> str:
    return re.sub(r"(`[^`]*`)|[\[\]]", r"\1", text)


def in_cyrillic(text: str) -> str:
    """Empty brackets part two letters that are not one sound: `nad[]živeti`."""
    return in_latin(_PIECE.sub(lambda piece: _respelt(piece[0]), text))


def _respelt(word: str) -> str:
    if word in _UNITS or _FOREIGN.search(word):
        return word
    return _LETTER.sub(lambda letter: _cyrillic(letter[0]), word)


def _cyrillic(letter: str) -> str:
    small = _LETTERS[letter.lower()]
    return small if letter.islower() else small.upper()
