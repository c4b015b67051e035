"""The file format of backups and archives: lines of JSON, compressed with gzip.

The first line says what it is and in which format, and the last holds the SHA-256 of those before it.
"""

import gzip
import hashlib
import os
import tempfile
import zlib
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from datetime import UTC, datetime
from io import BufferedIOBase
from pathlib import Path
from typing import Any, Literal, TypeVar

import msgspec

from ctc.common.folder import FORMAT, check_format, flush_to_disk
from stations.errors import BadInput

Kind = Literal["backup", "archive"]
Shape = TypeVar("Shape")

LONGEST_HEADER = 1 << 20  # bytes
LONGEST_LINE = 256 << 20  # an entry can hold a whole timetable
CHUNK = 1 << 20  # compressed at a time
UNSYNCED = 4 << 20  # more would make the engine's next commit wait for the disk
GZIP = b"\x1f\x8b"
CHECKSUM = b'{"sha256":'
HOW_TO_OPEN = {
    "backup": "a backup, which `ctc restore` opens",
    "archive": "an archive of the journal, which `ctc journal read` opens",
}


class Preamble(msgspec.Struct):
    """The start of the first line, which is the same in every format."""

    kind: Kind = msgspec.field(name="open-ctc")
    format: int


class FileWriter:
    def __init__(self, file: BufferedIOBase) -> None:
        self._file = file
        self._packer = zlib.compressobj(level=3, wbits=zlib.MAX_WBITS | 16)
        self._digest = hashlib.sha256()
        self._chunk = bytearray()
        self._synced = 0

    def add(self, value: object) -> None:
        line = msgspec.json.encode(value) + b"\n"
        if len(line) > LONGEST_LINE:
            raise BadInput(f"a row is longer than {LONGEST_LINE >> 20} MB, and could not be read back")
        self._digest.update(line)
        self._chunk += line
        if len(self._chunk) >= CHUNK:
            self._file.write(self._packer.compress(self._chunk))
            self._chunk.clear()
            if self._file.tell() - self._synced >= UNSYNCED:
                self._sync()

    def finish(self) -> None:
        self._file.write(self._packer.compress(self._chunk + _checksum_line(self._digest.hexdigest())))
        self._file.write(self._packer.flush())
        self._sync()

    def _sync(self) -> None:
        self._file.flush()
        flush_to_disk(self._file.fileno())
        self._synced = self._file.tell()


@contextmanager
def writing(
    path: Path, kind: Kind, header: dict[str, Any], *, format: int = FORMAT, replace: bool = False
) -> Iterator[FileWriter]:
    """Writes a file atomically: it appears only once it has been read back. Only its owner can read it."""
    made = datetime.now(UTC).isoformat(timespec="seconds")
    preamble = {"open-ctc": kind, "format": format, "made": made}
    try:
        descriptor, draft = tempfile.mkstemp(dir=path.parent, prefix=".ctc-", suffix=".part")
        try:
            with os.fdopen(descriptor, "wb") as file:
                writer = FileWriter(file)
                writer.add(preamble | header)
                yield writer
                writer.finish()
            FileReader(Path(draft), kind).check()
            if not replace and os.path.lexists(path):
                raise BadInput(f"{path}: something else has made this file meanwhile. Choose another name.")
            Path(draft).replace(path)
            sync_folder(path.parent)
        finally:
            Path(draft).unlink(missing_ok=True)
    except OSError as error:
        raise BadInput(f"{path}: cannot be written: {error.strerror}") from None


def is_a(path: Path, kind: Kind) -> bool:
    """Whether it begins as one that this release can read."""
    try:
        FileReader(path, kind)
    except BadInput:
        return False
    return True


def sync_folder(path: Path) -> None:
    """Flushes a folder to the disk, or a power cut could take back a file's new name."""
    descriptor = os.open(path, os.O_RDONLY)
    try:
        flush_to_disk(descriptor)
    finally:
        os.close(descriptor)


class FileReader:
    """Reads a backup or an archive, compressed or not, and checks it on the way."""

    def __init__(self, path: Path, kind: Kind) -> None:
        self.path, self._kind = path, kind
        self._number = 0
        try:
            if path.exists() and not path.is_file():
                raise BadInput(f"{path}: it is not a file.")
            self.size = path.stat().st_size
            with self._open() as (file, _):
                self._header = file.readline(LONGEST_HEADER)
            preamble = msgspec.json.decode(self._header, type=Preamble)
        except (EOFError, zlib.error):
            raise self.damaged("its beginning cannot be unpacked") from None
        except (ValueError, RecursionError, gzip.BadGzipFile):
            raise BadInput(f"{path}: this is no {kind} of Open CTC.") from None
        except OSError as error:
            raise BadInput(f"{path}: cannot be read: {error.strerror}") from None
        if preamble.kind != kind:
            raise BadInput(f"{path}: this is no {kind} but {HOW_TO_OPEN[preamble.kind]}.")
        check_format(preamble.format, str(path))
        self.format = preamble.format

    def header(self, shape: type[Shape]) -> Shape:
        return self.decode(self._header, msgspec.json.Decoder(shape))

    def lines(self, progress: Callable[[int], None] = lambda _: None) -> Iterator[bytes]:
        """The lines after the header; their end checks the checksum. `progress` gets the bytes read."""
        digest, self._number = hashlib.sha256(), 0
        try:
            with self._open() as (file, position):
                while line := file.readline(LONGEST_LINE + 1):
                    self._number += 1
                    if len(line) > LONGEST_LINE:
                        raise self.damaged(f"line {self._number} is longer than {LONGEST_LINE >> 20} MB")
                    line = line.rstrip(b"\r\n") + b"\n"
                    if line.startswith(CHECKSUM):
                        if line != _checksum_line(digest.hexdigest()) or file.read(1):
                            raise self.damaged("its checksum does not agree with what it holds")
                        return
                    # A newer backup may have replaced the file between two readings.
                    is_replaced = self._number == 1 and line.rstrip() != self._header.rstrip()
                    if is_replaced or not line.startswith((b"[", b"{")):
                        raise self.damaged(f"line {self._number} is not as it was written")
                    digest.update(line)
                    if self._number > 1:
                        yield line
                    if self._number % 1000 == 0:
                        progress(position())
        except EOFError:
            pass
        except (zlib.error, gzip.BadGzipFile):
            raise self.damaged("it cannot be unpacked") from None
        except OSError as error:
            raise BadInput(f"{self.path}: cannot be read: {error.strerror}") from None
        raise self.damaged("it is cut short")

    def check(self, progress: Callable[[int], None] = lambda _: None) -> None:
        for _ in self.lines(progress):
            pass

    def decode(self, line: bytes, decoder: msgspec.json.Decoder[Shape]) -> Shape:
        try:
            return decoder.decode(line)
        except (ValueError, RecursionError) as error:
            raise self.damaged(f"line {self._number or 1}: {ascii(str(error))[1:-1][:200]}") from None

    def damaged(self, cause: str) -> BadInput:
        return BadInput(f"{self.path}: the {self._kind} is damaged: {cause}.")

    @contextmanager
    def _open(self) -> Iterator[tuple[BufferedIOBase, Callable[[], int]]]:
        with self.path.open("rb") as file:
            yield gzip.GzipFile(fileobj=file) if file.peek().startswith(GZIP) else file, file.tell


def _checksum_line(digest: str) -> bytes:
    return CHECKSUM + f'"{digest}"}}\n'.encode()
