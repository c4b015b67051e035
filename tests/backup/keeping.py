"""What the tests of stored data share."""

import gzip
import hashlib
import sqlite3
from contextlib import closing
from pathlib import Path

from tests.servers import ctc

RELEASED = Path(__file__).parent / "released"


def released_folder(path, *changes):
    """As format 1 had it: a route locked, a point blocked, train 4711 under way, and the server killed."""
    path.mkdir()
    (path / "format").write_text("1\n")
    with closing(sqlite3.connect(path / "ctc.sqlite3")) as database:
        database.executescript((RELEASED / "folder-1.sql").read_text(encoding="utf-8") + ";".join(changes))
    return path


def succeeds(*words, env=None):
    done = ctc(*words, env=env)
    assert (done.returncode, done.stderr) == (0, ""), done.stdout
    return done.stdout


def is_refused(*words, env=None):
    done = ctc(*words, env=env)
    assert (done.returncode, "Traceback" in done.stderr) == (2, False), done.stdout + done.stderr
    return done.stderr


def text_of(file):
    content = file.read_bytes()
    return (content if content.startswith(b"{") else gzip.decompress(content)).decode()


def forge(file, forgery, old, new):
    """A changed copy whose checksum is right."""
    text = text_of(file)
    assert old in text
    text = text[: text.rindex('{"sha256"')].replace(old, new, 1).encode()
    forgery.write_bytes(text + b'{"sha256":"%s"}\n' % hashlib.sha256(text).hexdigest().encode())
    return forgery
