"""Users' text files, read the same whatever program saved them."""

import codecs
import re
import unicodedata
from pathlib import Path

from interlocking.phrases import tr
from stations.errors import BadInput, Problem

SIZE_LIMIT = 8 * 2**20

# UTF-32's little-endian mark starts with UTF-16's, so it comes first.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
)


def read_text(path: str | Path, limit: int = SIZE_LIMIT) -> str:
    return decode(read_bytes(path, limit), str(path))


def read_bytes(path: str | Path, limit: int = SIZE_LIMIT) -> bytes:
    try:
        with Path(path).open("rb") as file:
            data = file.read(limit + 1)
    except OSError as error:
        raise BadInput(
            Problem(tr("cannot be read: {why}", (error.strerror or "").lower()), str(path))
        ) from None
    check_size(len(data), str(path), limit)
    return data


def check_size(size: int, file: str, limit: int = SIZE_LIMIT) -> None:
    if size > limit:
        raise BadInput(Problem(tr("is larger than the limit of {limit:g} MB", limit / 2**20), file))


def decode(data: bytes, file: str = "") -> str:
    """The text with `\\n` line ends, composed accents and no byte order mark."""
    encoding = _encoding(data)
    try:
        text = data.decode(encoding)
    except UnicodeDecodeError as error:
        line = data.count(b"\n", 0, error.start) + 1
        raise BadInput(Problem(tr("is not readable as text; save it as UTF-8"), file, line)) from None
    if "\0" in text:
        raise BadInput(Problem(tr("is not a text file"), file))
    text = text.lstrip("\ufeff").removesuffix("\x1a")
    return unicodedata.normalize("NFC", re.sub(r"\r{1,2}\n|\r", "\n", text) if "\r" in text else text)


def _encoding(data: bytes) -> str:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    # Unmarked UTF-16 shows by the empty half of its ASCII characters.
    even, odd = data[0:4096:2].count(0), data[1:4096:2].count(0)
    if max(even, odd) > 8 * min(even, odd) + min(len(data), 4096) // 16:
        return "utf-16-be" if even > odd else "utf-16-le"
    try:
        data.decode()
    except UnicodeDecodeError:
        # UTF-8 with a stray byte is refused: read by a code page, every accent in it would be garbled.
        sound = data.decode(errors="ignore")
        accents = len(sound) - len(sound.encode("ascii", errors="ignore"))
        if accents < len(data) - len(sound.encode()):
            return _code_page(data)
    return "utf-8"


def _code_page(data: bytes) -> str:
    """Cyrillic fills whole words with high bytes; Latin accents stand among plain letters."""
    in_words = len(re.findall(rb"[\xc0-\xff](?=[\xc0-\xff])", data))
    among_latin = len(re.findall(rb"[A-Za-z][\x80-\xff]|[\x80-\xff][A-Za-z]", data))
    return "cp1251" if in_words > among_latin else "cp1250"
