"""Every process's log, on standard error: plain and quiet, or one JSON object a line.

A message that begins with `%s: ` is about the network that is its first argument. `extra` may name the
`event` and the `network`, and whatever else it holds becomes the line's fields.
"""

import json
import logging
import logging.config
import os
import re
import sys
import threading
from datetime import UTC, datetime
from typing import Any

from stations.errors import BadInput

FORMATS = ("plain", "json")
LEVELS = ("debug", "info", "warning", "error")
LONGEST = 20_000  # characters of one text

_SECRETS = re.compile(
    r"""\bctc_[\w-]{43}
    | (?<=/sign-in/)[^\s'"]+
    | (?<=Bearer\ )[^\s'"]+
    | (?P<before>://[^\s/:@]*:)[^\s/]+(?=@)
    | (?P<name>(?:password|secret|token|confirmation)['"]?(?:=|(?<=['"]):\ ?))
      (?:'[^']*'|"[^"]*"|[^\s&,)]+)""",
    re.VERBOSE | re.IGNORECASE,
)
_SECRET_VARIABLE = re.compile(r"PASSWORD|SECRET|TOKEN")
# Whatever a terminal or a reader of lines would act on, the marks of writing direction included.
_CONTROLS = re.compile(r"[\x00-\x1f\x7f-\x9f\u2028-\u202e\u2066-\u2069]")
_STANDARD = {*logging.makeLogRecord({}).__dict__, "message", "asctime", "event", "network"}

_part = "ctc"


def start(part: str) -> None:
    """Sends all of this process's output, and uncaught exceptions, through the log."""
    global _part
    _part = part
    logging.config.dictConfig(settings())
    logging.captureWarnings(True)
    sys.excepthook = lambda _, error, __: _log_uncaught(error)
    threading.excepthook = lambda failure: _log_uncaught(failure.exc_value)
    sys.unraisablehook = lambda failure: _log_uncaught(failure.exc_value)


def is_json() -> bool:
    return _chosen("CTC_LOG_FORMAT", FORMATS, "plain") == "json"


def settings() -> dict[str, Any]:
    """The configuration for `logging.config.dictConfig`, and so for Django."""
    level = _chosen("CTC_LOG_LEVEL", LEVELS, "warning").upper()
    return {
        "version": 1,
        "disable_existing_loggers": False,
        "formatters": {"line": {"()": JsonLine if is_json() else PlainLine}},
        "handlers": {"stderr": {"class": "logging.StreamHandler", "formatter": "line"}},
        # The libraries' chatter holds queries and tasks' arguments, so the level lowers only ours.
        "root": {"handlers": ["stderr"], "level": "ERROR" if level == "ERROR" else "WARNING"},
        "loggers": {
            "ctc": {"level": level},
            # A refusal is in the journal and a bad request in its answer; only our own faults are logged.
            "django": {"handlers": [], "level": "ERROR"},
            "django.request": {"level": "CRITICAL"},
            "django.security": {"level": "CRITICAL"},
            **{library: {"level": "ERROR"} for library in ("axes", "celery", "kombu", "psycopg.pool")},
        },
    }


class PlainLine(logging.Formatter):
    def format(self, record: logging.LogRecord) -> str:
        fields = "".join(f" {name}={value!r}" for name, value in _fields(record).items())
        lines = [_clean(f"{self.formatTime(record)} {_part}: {record.getMessage()}{fields}")]
        if record.exc_info:
            # Indented, so that no line of an error's text can pass for one of the log's.
            lines += (f"  {line}" for line in _clean(self.formatException(record.exc_info)).split("\n"))
        return "\n".join(_CONTROLS.sub(lambda found: ascii(found[0])[1:-1], line) for line in lines)


class JsonLine(logging.Formatter):
    def format(self, record: logging.LogRecord) -> str:
        template, network = str(record.msg), getattr(record, "network", None)
        if record.name.startswith("ctc.") and template.startswith("%s: ") and isinstance(record.args, tuple):
            network = network or str(record.args[0])
        line = {
            "time": datetime.fromtimestamp(record.created, UTC).isoformat(timespec="milliseconds"),
            "level": record.levelname.lower(),
            "part": _part,
            "pid": record.process,
            "network": network,
            "event": getattr(record, "event", None) or _event(record),
            "message": _clean(record.getMessage()),
            "fields": _fields(record),
        }
        if record.exc_info:
            line["traceback"] = _clean(self.formatException(record.exc_info))
        return json.dumps(line)


def _event(record: logging.LogRecord) -> str:
    """The first words of our message before it is filled in, or the library that speaks."""
    words = re.findall(r"[a-z]+", re.sub(r"%[.\d]*\w|'s", "", str(record.msg).lower()))
    return "-".join(words[:6]) if words and record.name.startswith("ctc.") else record.name


def _fields(record: logging.LogRecord) -> dict[str, Any]:
    extra = {name: value for name, value in vars(record).items() if name not in _STANDARD}
    return {name: _field(value) for name, value in extra.items()} if record.name.startswith("ctc.") else {}


def _field(value: object) -> object:
    if isinstance(value, list):
        return [_field(each) for each in value]
    return value if isinstance(value, int | float | None) else _clean(str(value))


def _clean(text: str) -> str:
    for name, value in os.environ.items():
        if len(value) >= 8 and _SECRET_VARIABLE.search(name):
            text = text.replace(value, "***")
    if len(text) > LONGEST:
        text = f"{text[: LONGEST // 2]} ... {text[-LONGEST // 2 :]}"
    return _SECRETS.sub(lambda found: f"{found['before'] or found['name'] or ''}***", text)


def _chosen(variable: str, choices: tuple[str, ...], default: str) -> str:
    given = os.environ.get(variable, "")
    if (choice := given.strip().lower() or default) not in choices:
        raise BadInput(f"{variable}: {given!r} is not one of {', '.join(choices)}")
    return choice


def _log_uncaught(error: BaseException | None) -> None:
    if not isinstance(error, SystemExit):
        logging.getLogger(__name__).error("a fault was not caught", exc_info=error)
