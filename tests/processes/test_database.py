"""PostgreSQL, where it differs from SQLite: connections that break, run out or hang."""

import threading
from concurrent.futures import ThreadPoolExecutor

import pytest
from django.db import OperationalError
from django.db.utils import ConnectionHandler

from ctc.common.database import base
from ctc.common.database.address import database_at


@pytest.fixture
def connect(postgres, django_db_blocker):
    url, made = postgres.database(), []

    def connect(pooled=False):
        settings = database_at(url)
        settings["OPTIONS"]["pool"] = pooled and base.POOL
        made.append(ConnectionHandler({"default": settings})["default"])
        made[-1].inc_thread_sharing()
        return made[-1]

    with django_db_blocker.unblock():
        yield connect
        for connection in made:
            connection.close()
        for connection in made:
            connection.close_pool()


def ask(connection, statement="SELECT pg_backend_pid()", *values):
    with connection.cursor() as cursor:
        cursor.execute(statement, values or None)
        return cursor.fetchone()[0]


def backends(postgres, connection):
    found = postgres.sql(
        f"SELECT pid FROM pg_stat_activity WHERE datname = '{connection.settings_dict['NAME']}'"
    )
    return [pid for (pid,) in found]


@pytest.mark.parametrize("pooled", [False, True])
def test_a_connection_that_the_server_ended_is_replaced_unnoticed(connect, postgres, pooled):
    connection = connect(pooled)
    first = ask(connection)
    if pooled:
        connection.close()
    for backend in backends(postgres, connection):
        postgres.sql(f"SELECT pg_terminate_backend({backend}, 60000)")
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
    together = threading.Barrier(3 * base.POOL["max_size"])

    def request(connection):
        together.wait()
        try:
            return ask(connection, "SELECT pg_backend_pid(), pg_sleep(0.02)")
        finally:
            connection.close()

    with ThreadPoolExecutor(together.parties) as threads:
        used = set(threads.map(request, [connect(pooled=True) for _ in range(together.parties)]))
    assert len(used) <= base.POOL["max_size"]


def test_a_full_pool_outlives_the_databases_refusal(connect, postgres, monkeypatch):
    connections = [connect(pooled=True) for _ in range(base.POOL["max_size"])]
    ended = set(map(ask, connections))
    for connection in connections:
        connection.close()
    name = connection.settings_dict["NAME"]
    postgres.sql(f"ALTER DATABASE {name} ALLOW_CONNECTIONS false")
    for backend in ended:
        postgres.sql(f"SELECT pg_terminate_backend({backend}, 60000)")
    with monkeypatch.context() as hurried, pytest.raises(OperationalError):
        hurried.setattr(connection.pool, "timeout", 0.5)
        ask(connection)
    postgres.sql(f"ALTER DATABASE {name} ALLOW_CONNECTIONS true")
    assert len(set(map(ask, connections)) - ended) == len(connections)


def test_a_nul_in_text_fails_nothing(connect):
    assert ask(connect(), "SELECT %s", "a\0b") == "a\N{REPLACEMENT CHARACTER}b"


def test_commits_wait_for_the_disk_whatever_the_servers_default(connect, postgres):
    connection = connect()
    postgres.sql(f"ALTER DATABASE {connection.settings_dict['NAME']} SET synchronous_commit = off")
    assert ask(connection, "SHOW synchronous_commit") == "on"
