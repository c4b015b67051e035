"""Users' text files, read the same whatever program saved them."""

import codecs
import re
import unicodedata
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from itertools import islice
from pathlib import Path

from interlocking.phrases import tr
from stations.errors import BadInput

SIZE_LIMIT = 8 * 2**20

_DETECTED = ("utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1250", "cp1251", "cp1252")
# Python also has codecs that are no character sets, such as `punycode`.
_CHARACTER_SETS = re.compile(r"utf-(8|16|32)|cp\d|iso8859|koi8|mac-|euc_|gb|big5|shift_jis")
_assumed: ContextVar[str | None] = ContextVar("assumed_encoding", default=None)


@contextmanager
def assumed_encoding(name: str | None) -> Iterator[None]:
    """Overrules detection: within the block, a file that is not UTF-8 is read in this encoding."""
    try:
        known = not name or bool(_CHARACTER_SETS.match(codecs.lookup(name).name))
    except (LookupError, ValueError):
        known = False
    if not known:
        raise BadInput(
            tr("unknown encoding {name}; give a name such as windows-1250 or iso-8859-2", repr(name)[:40])
        )
    token = _assumed.set(name)
    try:
        yield
    finally:
        _assumed.reset(token)


def read_text(path: str | Path, limit: int = SIZE_LIMIT) -> str:
    return decode(read_bytes(path, limit), str(path))


def read_bytes(path: str | Path, limit: int = SIZE_LIMIT) -> bytes:
    try:
        with Path(path).open("rb") as file:
            data = file.read(limit + 1)
    except OSError as error:
        raise BadInput(tr("cannot be read: {why}", (error.strerror or "").lower()), str(path)) from None
    check_size(len(data), str(path), limit)
    return data


def check_size(size: int, file: str, limit: int = SIZE_LIMIT) -> None:
    if size > limit:
        raise BadInput(tr("is larger than the limit of {limit:g} MB", limit / 2**20), file)


def decode(data: bytes, file: str = "") -> str:
    """The text with `\\n` line ends, composed accents and no byte order mark."""
    try:
        text = data.decode(_encoding(data))
    except UnicodeDecodeError as error:
        line = data.count(b"\n", 0, error.start) + 1
        raise BadInput(tr("is not readable as text; save it as UTF-8"), file, line) from None
    if "\0" in text:
        raise BadInput(tr("is not a text file"), file)
    text = text.lstrip("\ufeff").removesuffix("\x1a")
    return unicodedata.normalize("NFC", re.sub(r"\r{1,2}\n|\r", "\n", text) if "\r" in text else text)


def _encoding(data: bytes) -> str:
    sound, assumed, wide = data.decode(errors="ignore"), _assumed.get(), b"\0" in data
    # UTF-8 with a stray byte is still UTF-8, and is refused: chardet would garble every accent in it.
    tolerated = 0 if assumed else len(sound) - len(sound.encode("ascii", errors="ignore"))
    if not wide and len(data) - len(sound.encode()) <= tolerated:
        return "utf-8"
    import chardet  # takes 0.1 s to load its models

    # English keys mislead it: of 22 network files it read 14 right from the whole text, and 21 from the
    # accented words, repeated for weight, once it could not take Đ and đ for Icelandic letters.
    words = (word[0] + b" " for word in re.finditer(rb"[A-Za-z\x80-\xff]+", data) if not word[0].isascii())
    sample = data if wide else b"".join(islice(words, 2500)) * 4
    icelandic = ["cp1252"] if re.search(rb"[\xd0\xf0]", sample) else None
    found = chardet.detect(
        sample, include_encodings=_DETECTED, exclude_encodings=icelandic, no_match_encoding="cp1250"
    )
    return assumed or found["encoding"] or "utf-8"
