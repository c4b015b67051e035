"""The forms of DATABASE_URL and REDIS_URL, and what is said when one is wrong."""

from urllib.parse import quote

import pytest
from celery import Celery
from redis import Redis

from ctc.celery import broker_settings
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
            f"redis://:hush@{here}?colour=red": "takes only db, ",
            f"redis://:hush@{here}?decode_responses=yes": "takes only db, ",
            f"redis://:hush@{here}?ssl_cert_reqs=none": "need rediss",
            f"redis://:hush@{here}?db=three": "give it as",
            "unix://redis.sock": "give it as",
            f"{redis.url}/99": "out of range",
            f"redis://:hush@127.0.0.1:{free_port()}": "cannot be reached",
        }.items():
            with pytest.raises(BadInput, match=f"^REDIS_URL: .*{cause}") as refused:
                check_redis(url)
            assert "hush" not in str(refused.value)


def test_a_redis_older_than_6_is_refused():
    with (
        OutsideRedis(("--rename-command", "HELLO", "")) as redis,
        pytest.raises(BadInput, match=r"must be version 6 or newer\.$"),
    ):
        check_redis(f"redis://127.0.0.1:{redis.port}")


def test_celery_reaches_the_same_redis_by_every_form_of_its_address(tmp_path, monkeypatch):
    monkeypatch.setenv("CELERY_BROKER_URL", "memory://")
    socket = tmp_path / "a b"
    options = ["--requirepass", "a/b", "--user", "ctc", "on", ">c@d", "~*", "+@all", "--unixsocket", socket]
    with OutsideRedis(options) as redis:
        here, path = f"127.0.0.1:{redis.port}", quote(str(socket))
        for url, db in {
            f"redis://:a%2Fb@{here}": 0,
            f"redis://:a%2Fb@{here}/2/": 2,
            f"redis://:a%2Fb@{here}?db=3": 3,
            f"redis://ctc:c%40d@{here}/1?db=4": 4,
            f"redis://{here}/5?username=ctc&password=c%40d": 5,
            f"unix://:a%2Fb@{path}": 0,
            f"unix://ctc:c%40d@{path}?db=6": 6,
            f"unix://{path}?db=7&password=a%2Fb": 7,
        }.items():
            check_redis(url)
            with Celery(set_as_current=False) as app, Redis.from_url(url) as client:
                app.conf.update(broker_settings(url))
                app.send_task("any", queue="timers", retry=False)
                assert list(client.info("keyspace")) == [f"db{db}"], url
                client.flushall()


def test_celery_checks_a_certificate_as_the_address_says():
    assert broker_settings("redis://[::1]")["broker_read_url"] == "redis://:@[::1]:6379/0"
    assert broker_settings("rediss://host")["broker_use_ssl"] == {"ssl_cert_reqs": "required"}
    own = broker_settings("rediss://host?ssl_ca_certs=/ca.pem&ssl_check_hostname=no")["broker_use_ssl"]
    assert own == {"ssl_cert_reqs": "required", "ssl_ca_certs": "/ca.pem", "ssl_check_hostname": False}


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
