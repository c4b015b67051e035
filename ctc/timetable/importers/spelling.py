"""Text normalisation: one spelling for a word, whatever its script, case, accents and punctuation."""

import re
import unicodedata

_LETTERS = dict(zip("абвгдђежзијклмнопрстћуфхцчшыэіъ", "abvgddezzijklmnoprstcufhccsyeia", strict=True))
_LETTERS |= {"љ": "lj", "њ": "nj", "џ": "dz", "ѕ": "dz", "щ": "st", "ю": "ju", "я": "ja", "ь": ""}
_LETTERS |= {"đ": "d", "ð": "d", "ł": "l", "ø": "o", "æ": "ae", "ı": "i"}
_LATIN = str.maketrans(_LETTERS)
_WORD = re.compile(r"[^\W_]+")


def tidy(text: str) -> str:
    """The text on one line, with single spaces and nothing invisible."""
    words = " ".join(unicodedata.normalize("NFKC", text).split())
    return words if words.isprintable() else "".join(filter(str.isprintable, words)).strip()


def words(text: str) -> list[str]:
    """The normalised words: `Mlađevo`, `MLADJEVO`, `Mladevo` and `Млађево` all give `mladevo`."""
    text = text.casefold()
    if not text.isascii():
        letters = (c for c in unicodedata.normalize("NFKD", text) if not unicodedata.combining(c))
        text = "".join(letters).translate(_LATIN)
    return _WORD.findall(text.replace("dj", "d"))


def plain(text: str) -> str:
    return "".join(words(text))


def quoted(text: str) -> str:
    """A cell's text, made fit for a message."""
    return f'"{tidy(text[:40])}{"…" if len(text) > 40 else ""}"'
