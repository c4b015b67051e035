"""An engine that hangs is ended, and one that loads a large network is not."""

import subprocess
import sys

import pytest

# The limits are cut, so that a second and a half is too long.
ENGINE = """
import time, django
from unittest.mock import Mock
django.setup()
from ctc.engine.failover import lease_renewer, replica

def compute(seconds):
    until = time.monotonic() + seconds
    while time.monotonic() < until:
        pass

lease_renewer.HUNG, lease_renewer.LOADING_TIMEOUT = 1.5, {limit}
lease_renewer._disable_fsync = replica.Election = Mock()
renewer = lease_renewer.LeaseRenewer()
opening, working = (Mock(age=1, is_at_work=is_at_work) for is_at_work in (False, True))
renewer.leases = dict(opening=opening, working=working)
lease_renewer.LoopActivity.is_alive.__defaults__ = (0,)
engine = replica.Replica("large", renewer, Mock())
engine._standby.follow = lambda: {loading}
renewer.tick()
engine.stand_by()
print(opening.renew.called, working.renew.called, flush=True)
{afterwards}
"""


def run(loading="None", afterwards="", limit=600):
    script = ENGINE.format(loading=loading, afterwards=afterwards, limit=limit)
    return subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, timeout=60)


def test_a_long_load_is_let_finish_and_keeps_only_the_leases_that_prove_no_life():
    ended = run(loading="compute(3)")
    assert (ended.returncode, ended.stdout) == (0, "True False\n"), ended.stderr


@pytest.mark.long
@pytest.mark.parametrize(
    "hang",
    [{"loading": "time.sleep(50)"}, {"loading": "compute(50)", "limit": 0.5}, {"afterwards": "compute(50)"}],
    ids=["blocked while loading", "loading without end", "in an endless loop at work"],
)
def test_a_hung_engine_says_where_and_ends(hang):
    ended = run(**hang)
    assert (ended.returncode, ended.stderr[:7]) == (1, "Timeout"), ended.stderr
