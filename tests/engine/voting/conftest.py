import os
import signal
from contextlib import contextmanager

import pytest

from ctc.engine.voting import client, quorum, voter
from tests.faulty_channel import FaultyChannel
from tests.outside_redis import OutsideRedis
from tests.servers import TIMEOUT


class Site:
    def __init__(self, redis):
        self.redis = redis
        self.settings = {"REDIS_URL": redis.url, "CTC_INSTALLATION": "ctc-test"}
        self.channels = {}
        for name in "ABC":
            self.start(name)

    def start(self, name):
        # Each orders its sets differently.
        env = os.environ | self.settings | {"PYTHONHASHSEED": str(ord(name))}
        self.channels[name] = FaultyChannel(name, env)

    @contextmanager
    def paused(self, names):
        processes = [self.channels[name].process for name in names]
        for process in processes:
            process.send_signal(signal.SIGSTOP)
            os.waitpid(process.pid, os.WUNTRACED)
        try:
            yield
        finally:
            for process in processes:
                process.send_signal(signal.SIGCONT)


@pytest.fixture(scope="module")
def running_site():
    with OutsideRedis() as redis:
        site = Site(redis)
        yield site
        for channel in site.channels.values():
            channel.kill()


@pytest.fixture
def site(running_site, monkeypatch):
    """Three real channels and their Redis, for a voter in the test's own process."""
    for name, value in running_site.settings.items():
        monkeypatch.setenv(name, value)
    # A busy machine must not be taken for a fault. A test that wants a time-out shortens it again.
    monkeypatch.setattr(quorum, "TIMEOUT", TIMEOUT)
    monkeypatch.setattr(voter, "TIMEOUT", TIMEOUT)
    monkeypatch.setattr(client, "STARTING", 0)
    monkeypatch.setattr(voter, "AUDIT", 0.1)
    monkeypatch.setattr(quorum, "FIRST_BACK_OFF", 0.05)
    yield running_site
    for channel in running_site.channels.values():
        channel.suffer("aspect", "caution")
