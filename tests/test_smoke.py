"""One pass over every library that a server uses. `make test-lowest` runs it on their oldest versions."""

import io
import zipfile

import httpx
import openpyxl
import pytest
from google.transit.gtfs_realtime_pb2 import FeedMessage

from tests.backup.keeping import succeeds
from tests.outside_redis import OutsideRedis
from tests.servers import TIMEOUT, VALLEY, eventually, serve


@pytest.mark.long
def test_a_whole_server_works_on_a_numbered_redis_database(tmp_path, postgres):
    with OutsideRedis() as redis:
        env = {"REDIS_URL": f"{redis.url}?db=3", "DATABASE_URL": postgres.database()}
        with serve(tmp_path, VALLEY, "--channels", 3, env=env) as server:
            anna = server.user("anna", "supervisor")
            with anna.watch() as watcher:
                watcher.catch_up(anna.command("take ALF")["seq"])
                assert watcher.elements["ALF"]["holder"] == "anna"

            def states():
                parts = anna.get(f"{server.url}/api/v1/system")["parts"]
                return {(part["name"], part["state"]) for part in parts}

            eventually(lambda: states() >= {("timers", "ready"), *((name, "agreed") for name in "ABC")})
            _reads_every_format(anna)
            _signs_in(server, anna)
            assert "journal entries" in succeeds(
                "backup", tmp_path / "backup", "--data", server.data, env=env
            )
    assert "Traceback" not in server.output


def _reads_every_format(anna):
    def fetched(path):
        return anna.http.get(path).raise_for_status().content

    assert FeedMessage.FromString(fetched("feeds/gtfs-rt")).header.gtfs_realtime_version == "2.0"
    assert "stops.txt" in zipfile.ZipFile(io.BytesIO(fetched("feeds/gtfs"))).namelist()
    assert openpyxl.load_workbook(io.BytesIO(fetched("journal/export?format=xlsx"))).active.max_row > 2
    assert b"ctc_journal_seq" in fetched(f"{anna.server.url}/metrics")
    assert "System" in anna.get(f"{anna.server.url}/api/v1/openapi.json")["components"]["schemas"]


def _signs_in(server, anna):
    with httpx.Client(base_url=server.url, trust_env=False, timeout=TIMEOUT) as browser:
        browser.get("/api/v1/session")
        headers = {"X-CSRFToken": browser.cookies["csrftoken"]}
        login = {"username": "anna", "password": anna.password}
        assert browser.post("/api/v1/session", json=login, headers=headers).json()["user"] == "anna"
        assert "<html" in browser.get("/").text
