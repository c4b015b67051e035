"""PostgreSQL, where it differs from SQLite: connections that break, run out or hang."""

import threading
from concurrent.futures import ThreadPoolExecutor

import psycopg
import pytest
from django.db import OperationalError
from django.db.utils import ConnectionHandler

from ctc.common.database import base, pool
from ctc.common.database.address import database_at


@pytest.fixture
def connect(postgres, django_db_blocker, monkeypatch):
    url, made = postgres.database(), []
    monkeypatch.setattr(base, "_pool", pool.Pool())

    def connect(**settings):
        made.append(ConnectionHandler({"default": database_at(url) | settings})["default"])
        made[-1].inc_thread_sharing()
        return made[-1]

    with django_db_blocker.unblock():
        yield connect
        for connection in made:
            connection.close()


def ask(connection, statement="SELECT pg_backend_pid()", *values):
    with connection.cursor() as cursor:
        cursor.execute(statement, values or None)
        return cursor.fetchone()[0]


@pytest.mark.parametrize("pooled", [False, True])
def test_a_connection_that_the_server_ended_is_replaced_unnoticed(connect, postgres, pooled):
    connection = connect(POOLED=pooled)
    first = ask(connection)
    if pooled:
        connection.close()
        assert ask(connection) == first
        connection.close()
    postgres.sql(f"SELECT pg_terminate_backend({first}, 60000)")
    assert ask(connection) != first


def test_a_query_that_goes_unanswered_fails_and_the_next_works(connect):
    connection = connect()
    ask(connection)
    connection.settings_dict["TIMEOUT"] = 0.1
    with pytest.raises(OperationalError, match="no answer came"):
        ask(connection, "SELECT pg_sleep(60)")
    connection.settings_dict["TIMEOUT"] = None
    assert ask(connection, "SELECT 1") == 1


def test_many_threads_share_few_connections(connect):
    together = threading.Barrier(3 * pool.MOST)

    def request(connection):
        together.wait()
        try:
            return ask(connection, "SELECT pg_backend_pid(), pg_sleep(0.02)")
        finally:
            connection.close()

    with ThreadPoolExecutor(together.parties) as threads:
        used = set(threads.map(request, [connect(POOLED=True) for _ in range(together.parties)]))
    assert len(used) <= pool.MOST


def test_failures_to_connect_use_up_no_place_in_the_pool():
    def refuse():
        raise psycopg.OperationalError("refused")

    shared = pool.Pool()
    for _ in range(2 * pool.MOST):
        with pytest.raises(psycopg.OperationalError, match=r"refused|a moment ago"):
            shared.take(refuse)


def test_a_nul_in_text_fails_nothing(connect):
    assert ask(connect(), "SELECT %s", "a\0b") == "a\N{REPLACEMENT CHARACTER}b"


def test_commits_wait_for_the_disk_whatever_the_servers_default(connect, postgres):
    connection = connect()
    postgres.sql(f"ALTER DATABASE {connection.settings_dict['NAME']} SET synchronous_commit = off")
    assert ask(connection, "SHOW synchronous_commit") == "on"
