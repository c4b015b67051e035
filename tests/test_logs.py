import json
import os
import subprocess
import sys

import pytest

from ctc.common import logs
from stations.errors import BadInput

TOKEN = "ctc_" + "t" * 43
FORGERY = 'x\n{"level": "error"}\r\u2028\x1b[2J\x85'
SECRETS = (
    f"{TOKEN} /sign-in/1.ab:cd:hidden postgresql://ctc:hidden@db/ctc redis://:hidden@cache "
    "Ask(confirmation='hidden', text='kept') password=hidden {'secret': 'hidden'} hidden-in-the-environment"
)
PROGRAM = """
import logging, sys, threading, warnings
from ctc.common import logs
logs.start("engine")
log = logging.getLogger("ctc.engine")
log.info("quiet")
log.warning("%s: the clock is %d s behind", "valley", 3, extra={"user": sys.argv[1], "seq": 7})
log.warning("a user said %s", sys.argv[1] + sys.argv[2], extra={"event": "speech", "said": sys.argv[2]})
warnings.warn("a library warns")
thread = threading.Thread(target=lambda: 1 / 0)
thread.start()
thread.join()
raise ValueError(sys.argv[1] + sys.argv[2])
"""


def logged(**variables):
    env = os.environ | {"CTC_LOG_FORMAT": "", "CTC_LOG_LEVEL": "", "A_TOKEN": "hidden-in-the-environment"}
    command = [sys.executable, "-c", PROGRAM, FORGERY, SECRETS]
    text = subprocess.run(command, env=env | variables, capture_output=True).stderr.decode()
    assert "hidden" not in text and TOKEN not in text and "kept" in text
    return text.splitlines()


def test_in_json_all_that_a_process_says_is_one_object_a_line():
    lines = [json.loads(line) for line in logged(CTC_LOG_FORMAT=" JSON", CTC_LOG_LEVEL="Info")]
    events = ["quiet", "the-clock-is-s-behind", "speech", "py.warnings", *2 * ["a-fault-was-not-caught"]]
    assert [line["event"] for line in lines] == events
    assert lines[1] | {"time": "", "pid": 0} == {
        "time": "",
        "level": "warning",
        "part": "engine",
        "pid": 0,
        "network": "valley",
        "event": "the-clock-is-s-behind",
        "message": "valley: the clock is 3 s behind",
        "fields": {"user": FORGERY, "seq": 7},
    }
    assert "ValueError" in lines[-1]["traceback"]


def test_the_plain_log_is_quiet_and_no_text_can_begin_a_line_of_it():
    lines = logged()
    begun = [line for line in lines if not line.startswith("  ")]
    assert len(begun) == 5 and all(" engine: " in line for line in begun)
    assert all(line.isprintable() for line in lines)


@pytest.mark.parametrize("variable", ["CTC_LOG_FORMAT", "CTC_LOG_LEVEL"])
def test_a_wrong_setting_is_named(monkeypatch, variable):
    monkeypatch.setenv(variable, "loud")
    with pytest.raises(BadInput, match=f"{variable}: 'loud' is not one of"):
        logs.settings()
