import pytest
from django.conf import settings
from django.db import connections

from ctc.common.database.address import database_at
from tests.postgres import Postgres
from tests.receiver import Receiver
from tests.servers import JUNCTION, VALLEY, Databases, serve


def pytest_addoption(parser):
    parser.addoption("--postgres", action="store_true", help="store in PostgreSQL instead of SQLite")


def pytest_collection_modifyitems(config, items):
    for item in items if config.getoption("--postgres") else []:
        if item.get_closest_marker("sqlite"):
            item.add_marker(pytest.mark.skip(reason="it is about the data folder's SQLite file"))


@pytest.fixture(scope="session")
def postgres():
    """For tests that leave it running."""
    with Postgres() as server:
        yield server


@pytest.fixture(scope="session", autouse=True)
def chosen_database(request):
    if request.config.getoption("--postgres"):
        Databases.postgres = request.getfixturevalue("postgres")


@pytest.fixture(scope="session")
def django_db_modify_db_settings(chosen_database):
    if Databases.postgres:
        settings.DATABASES["default"].update(database_at(Databases.postgres.url()))
        connections["default"] = connections.create_connection("default")


@pytest.fixture(scope="session")
def shared_server(tmp_path_factory):
    """One server of two networks, for the tests that leave it as they found it."""
    with serve(tmp_path_factory.mktemp("shared"), VALLEY, JUNCTION) as server:
        yield server
    assert "Traceback" not in server.output


@pytest.fixture
def receiver():
    with Receiver() as receiver:
        yield receiver
