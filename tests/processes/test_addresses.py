"""What is said when DATABASE_URL or REDIS_URL is wrong."""

import pytest

from ctc.common.database.address import database_at
from ctc.processes.broker import check_redis
from stations.errors import BadInput
from tests.outside_redis import OutsideRedis
from tests.servers import VALLEY, ctc, free_port


def refusal(*words, **env):
    ended = ctc(*words, env=env)
    assert (ended.returncode, "Traceback" in ended.stderr) == (2, False), ended.stderr
    assert "hush" not in ended.stdout + ended.stderr
    return ended.stderr


@pytest.mark.parametrize(
    "url",
    [
        "hush",
        "mysql://ctc:hush@127.0.0.1/ctc",
        "postgress://ctc:hush@127.0.0.1/ctc",
        "postgresql://ctc:hush@127.0.0.1",
        "postgresql://ctc:hush@127.0.0.1:port/ctc",
        "postgresql://ctc:hush#1@127.0.0.1/ctc",
        "postgresql://ctc:1/hush@127.0.0.1/ctc",
        "postgresql://ctc:hush[@127.0.0.1/ctc",
        "sqlite://",
    ],
)
def test_a_malformed_database_address_is_refused_unrepeated(url):
    with pytest.raises(BadInput, match=r"^DATABASE_URL: give it as") as refused:
        database_at(url)
    assert "hush" not in str(refused.value)


def test_an_address_can_escape_its_password_and_set_options():
    found = database_at("postgres://ctc:a%2Fb%40@db:5433/railway?sslmode=require&connect_timeout=9")
    assert (found["PASSWORD"], found["HOST"], found["PORT"], found["NAME"]) == ("a/b@", "db", 5433, "railway")
    assert (found["OPTIONS"]["sslmode"], found["OPTIONS"]["connect_timeout"]) == ("require", 9)


def test_a_redis_that_will_not_do_is_refused_unrepeated():
    with OutsideRedis() as redis:
        check_redis(redis.url)
        here = f"127.0.0.1:{redis.port}"
        for url, cause in {
            f"redis://:hush@{here}": "password is wrong",
            f"redis://{here}": "password is wrong or missing",
            f"http://:hush@{here}": "give it as",
            f"redis://:hush#1@{here}": "give it as",
            f"redis://:hush@{here}?colour=red": "give it as",
            f"redis://:hush@127.0.0.1:{free_port()}": "cannot be reached",
        }.items():
            with pytest.raises(BadInput, match=f"^REDIS_URL: .*{cause}") as refused:
                check_redis(url)
            assert "hush" not in str(refused.value)


def test_a_database_that_will_not_do_is_named(postgres, tmp_path):
    serve = ("serve", VALLEY, "--data", tmp_path, "--port", 0)
    wrong = postgres.url().replace(postgres.password, "hush")
    assert "password authentication failed" in refusal(*serve, DATABASE_URL=wrong)
    token = ("token", "anna", "--data", tmp_path)
    nowhere = f"postgresql://ctc:hush@127.0.0.1:{free_port()}/ctc"
    assert refusal(*token, DATABASE_URL=nowhere).startswith("DATABASE_URL: the database cannot be opened")
    postgres.sql("CREATE DATABASE latin TEMPLATE template0 ENCODING 'LATIN2'")
    assert "Make one with UTF8" in refusal(*token, DATABASE_URL=postgres.url("latin"))


def test_a_part_says_what_it_lacks(postgres, tmp_path):
    web = ("run", "web", "--data", tmp_path, "--port", 0)
    with OutsideRedis() as redis:
        env = {"DATABASE_URL": postgres.database(), "REDIS_URL": redis.url, "CTC_SECRET_KEY": "hush" * 20}
        for variable in env:
            assert f"{variable} is not set" in refusal(*web, **env | {variable: ""})
        assert "needs 50 characters" in refusal(*web, **env | {"CTC_SECRET_KEY": "hush"})
        assert "`ctc run prepare` first" in refusal(*web, **env)
