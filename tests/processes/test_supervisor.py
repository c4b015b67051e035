import signal
import sys

import psutil
import pytest

from ctc.processes import supervisor
from ctc.processes.supervisor import Supervisor
from tests.servers import eventually


@pytest.fixture(autouse=True)
def signals_left_alone(monkeypatch):
    monkeypatch.setattr(signal, "signal", lambda *_: None)


def python(code):
    return [sys.executable, "-S", "-c", code]


def test_a_paused_child_is_woken_to_end_in_good_order(tmp_path):
    code = (
        "import os, signal; signal.signal(15, lambda *_: os._exit(7)); os.kill(os.getpid(), signal.SIGSTOP)"
    )
    with Supervisor() as parent:
        child = parent.start("sleeper", python(f"{code}; os.read(0, 1)"))
        eventually(lambda: psutil.Process(child.process.pid).status() == psutil.STATUS_STOPPED)
    assert child.process.returncode == 7


def test_a_child_that_will_not_end_is_killed(tmp_path, monkeypatch):
    monkeypatch.setattr(supervisor, "STOP_TIMEOUT", 0.1)
    deaf = tmp_path / "deaf"
    code = f"import os, signal; signal.signal(15, signal.SIG_IGN); os.mkdir({str(deaf)!r}); os.read(0, 1)"
    with Supervisor() as parent:
        child = parent.start("stubborn", python(code))
        eventually(deaf.exists)
    assert child.process.returncode == -signal.SIGKILL


def test_a_child_that_keeps_dying_is_never_left_for_more_than_a_second(monkeypatch):
    now = 0.0
    monkeypatch.setattr(supervisor.time, "monotonic", lambda: now)
    with Supervisor() as parent:
        child = parent.start("mayfly", python(""))
        for _ in range(10):
            dead = child.process
            dead.wait()
            parent.poll()
            assert child.process is dead
            now += 1.001
            parent.poll()
            assert child.process is not dead
