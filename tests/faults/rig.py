"""A server to strike, and its database. Only processes of that server are ever named here."""

import signal
import sqlite3
from contextlib import ExitStack, closing, contextmanager, suppress
from pathlib import Path

import httpx
import psutil

from tests.postgres import Postgres
from tests.servers import Server, is_alive

REDUNDANT = ["--channels", "3", "--standby", "--web", "2"]
FULL_STRENGTH = {
    False: {"engine active": 1, "web": 1, "worker": 1},
    True: {"engine active": 1, "engine standby": 1, "channel agreed": 3, "web": 2, "worker": 1},
}
WORDS = {"engine": "engine", "channel": "channel", "web": "daphne", "worker": "timers"}  # in a command line

DISK_FULL = """
CREATE OR REPLACE FUNCTION disk_full() RETURNS trigger LANGUAGE plpgsql AS
$$ BEGIN RAISE disk_full USING MESSAGE = 'could not extend file: No space left on device'; END $$;
CREATE TRIGGER disk_full BEFORE INSERT ON journal_entry FOR EACH STATEMENT EXECUTE FUNCTION disk_full();
"""


class Rig:
    def __init__(self, folder, words, *, redundant=True, postgres=None):
        self.redundant, self.postgres = redundant, postgres
        self.url = postgres.database() if postgres else None
        self.env = {"DATABASE_URL": self.url} if postgres else None
        self.server = Server(folder, [*words, *(REDUNDANT if redundant else [])], self.env)
        self._earlier_output = ""

    def __enter__(self):
        self.server.__enter__()
        try:
            self.desk = self.server.user("anna", "supervisor")
        except BaseException:
            self.server.stop()
            raise
        return self

    def __exit__(self, *_):
        self.server.__exit__()

    @property
    def output(self):
        return self._earlier_output + self.server.output

    def start_again(self):
        self._earlier_output = self.output
        self.server.start()

    def processes(self, kind=None):
        """Of one kind, or the supervisor and all its children."""
        found = []
        for process in [psutil.Process(self.server.process.pid), *self.server.children()]:
            with suppress(psutil.NoSuchProcess):
                words = process.cmdline()
                is_redis = bool(words) and "valkey-server" in words[0]
                if is_alive(process) and (
                    kind is None or WORDS.get(kind) in words or (kind == "redis" and is_redis)
                ):
                    found.append(process)
        return found

    def engines(self, state):
        return self._sound(self._parts(), "engine", state)

    def lacks(self):
        """What is not at full strength."""
        parts = self._parts()
        wanted = FULL_STRENGTH[self.redundant]
        return [what for what, count in wanted.items() if len(self._sound(parts, *what.split())) != count]

    def query(self, statement):
        if self.postgres:
            return self.postgres.sql(statement, self.url)
        with closing(self._sqlite()) as connection:
            return connection.execute(statement).fetchall()

    @contextmanager
    def database_away(self):
        """PostgreSQL crashes. A file cannot, so another program takes SQLite's write lock."""
        with ExitStack() as mending:
            if self.postgres:
                self.postgres.stop(signal.SIGQUIT)
                mending.callback(self.postgres.start)
            else:
                mending.enter_context(closing(self._sqlite())).execute("BEGIN EXCLUSIVE")
            yield

    @contextmanager
    def database_paused(self):
        self.postgres.pause()
        try:
            yield
        finally:
            self.postgres.resume()

    @contextmanager
    def disk_full(self):
        """With SQLite no process of the server can write to any file, not even to its log."""
        with ExitStack() as mending:
            if self.postgres:
                self.query(DISK_FULL)
                mending.callback(self.query, "DROP TRIGGER disk_full ON journal_entry")
            else:
                mending.callback(self._limit_files, psutil.RLIM_INFINITY)
                self._limit_files(0)
            yield

    def _limit_files(self, size):
        # The supervisor is first, so that a child which it starts meanwhile has the limit too.
        for _ in range(2):
            for process in self.processes():
                with suppress(psutil.NoSuchProcess):
                    process.rlimit(psutil.RLIMIT_FSIZE, (size, psutil.RLIM_INFINITY))

    def _sqlite(self):
        return sqlite3.connect(self.server.data / "ctc.sqlite3", timeout=60, isolation_level=None)

    def _parts(self):
        with suppress(httpx.TransportError):
            answer = self.desk.http.get(f"{self.server.url}/api/v1/system")
            if answer.status_code == 200:
                return answer.json()["parts"]
        return []

    def _sound(self, parts, kind, state=None):
        """As the system page has them, and alive: it may not have missed one yet."""
        sound = (part for part in parts if part["kind"] == kind and part["health"] == "ok")
        pids = {part["pid"] for part in sound if state in (None, part["state"])}
        return [process for process in self.processes(kind) if process.pid in pids]


@contextmanager
def rig_for(folder, network, *, redundant=True, database="sqlite"):
    """`network` is the text of a network file."""
    (file := Path(folder) / "network.yaml").write_text(network)
    with ExitStack() as stack:
        postgres = stack.enter_context(Postgres()) if database == "postgresql" else None
        yield stack.enter_context(Rig(folder, ["serve", file], redundant=redundant, postgres=postgres))
