import gzip
import json
import os

import pytest

from ctc.backup import files
from ctc.backup.files import FileReader, writing
from stations.errors import BadInput

ROWS = [[number, f"Šid {number}"] for number in range(40)]


@pytest.fixture
def path(tmp_path):
    with writing(tmp_path / "file", "backup", {}) as file:
        for row in ROWS:
            file.add(row)
    return tmp_path / "file"


def read(path):
    return [json.loads(line) for line in list(FileReader(path, "backup").lines())]


def refusal(path, content):
    path.write_bytes(content)
    with pytest.raises(BadInput) as refused:
        read(path)
    assert str(refused.value).startswith(str(path))
    return str(refused.value)


def test_it_is_private_and_reads_the_same_unpacked_or_with_other_line_ends(path):
    assert (path.stat().st_mode & 0o777, read(path)) == (0o600, ROWS)
    path.write_bytes(gzip.decompress(path.read_bytes()).replace(b"\n", b"\r\n"))
    assert read(path) == ROWS


def test_wherever_it_is_cut_it_is_refused(path):
    packed = path.read_bytes()
    for content in (packed, gzip.decompress(packed).rstrip()):
        for length in range(len(content)):
            refusal(path, content[:length])
    assert "cut short" in refusal(path, packed[:-30])


def test_whatever_is_altered_or_added_it_is_refused(path):
    packed = path.read_bytes()
    text = gzip.decompress(packed)
    for place in range(len(text)):
        refusal(path, text[:place] + bytes([text[place] ^ 1]) + text[place + 1 :])
    assert "checksum" in refusal(path, gzip.compress(text.replace(b"[7,", b"[8,")))
    assert "damaged" in refusal(path, packed[:-6] + b"\0" + packed[-5:])
    assert "damaged" in refusal(path, packed + packed)


@pytest.mark.parametrize(
    ("content", "told"),
    [
        (b"", "no backup of Open CTC"),
        (b"SQLite format 3\0" + bytes(range(256)), "no backup of Open CTC"),
        (gzip.compress(b"a tar file"), "no backup of Open CTC"),
        (gzip.compress(bytes(3 << 20)), "no backup of Open CTC"),
        (b'{"a":' + b"[" * 500_000, "no backup of Open CTC"),
        (b'{"open-ctc":"archive","format":1}\n', "`ctc journal read` opens"),
        (b'{"open-ctc":"backup","format":99,"the rest":"may be anything"}\n', "newer Open CTC"),
    ],
    ids=range(7),
)
def test_a_foreign_file_is_named_for_what_it_is(path, content, told):
    assert told in refusal(path, content)


def test_a_line_without_end_is_not_read_into_memory(path, monkeypatch):
    monkeypatch.setattr(files, "LONGEST_LINE", 1 << 20)
    bomb = gzip.compress(b'{"open-ctc":"backup","format":1}\n[' + b" " * (4 << 20))
    assert "line 2 is longer than 1 MB" in refusal(path, bomb)


def test_a_full_disk_leaves_the_earlier_file_and_nothing_else(path, monkeypatch):
    def full(_):
        raise OSError(28, "No space left on device")

    monkeypatch.setattr(os, "fsync", full)
    with pytest.raises(BadInput, match="No space left"), writing(path, "backup", {}, replace=True) as file:
        file.add(["newer"])
    assert (list(path.parent.iterdir()), read(path)) == ([path], ROWS)
