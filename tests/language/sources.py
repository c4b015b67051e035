"""Finds every sentence of the product in its source. Run it to see what a catalogue lacks."""

import ast
import json
import re
import sys
from functools import cache
from itertools import count, product
from pathlib import Path

from ctc.common.language import PARTS, written
from ctc.simulation.exercises import shipped_exercises
from interlocking.commands.vocabulary import VOCABULARY

ROOT = Path(__file__).parents[2]

# The code whose sentences can reach a console, and the parts of it that speak only to terminals or programs.
SPEAKING = (
    "interlocking",
    "ctc/web",
    "ctc/control",
    "ctc/dispatching",
    "ctc/editor",
    "ctc/realtime",
    "ctc/timetable",
    "ctc/integrations/api",
    "ctc/monitoring/api",
    "ctc/accounts",
    "ctc/engine",
    "ctc/monitoring/effects.py",
    "ctc/journal",
    "ctc/simulation",
    "ctc/traffic",
    "ctc/integrations/addresses.py",
    "ctc/integrations/posting.py",
    "stations/checks.py",
    "stations/crossing_design",
    "stations/crossings",
    "stations/file",
    "stations/reader.py",
    "stations/table/routes.py",
    "stations/text.py",
)
SILENT = (
    "ctc/web/openapi.py",
    "ctc/web/middleware.py",
    "ctc/web/server.py",
    "ctc/web/reference",
    "ctc/accounts/migrations",
    "ctc/engine/voting/quorum.py",
    "ctc/engine/failover/holders.py",
    "ctc/engine/failover/lease_renewer.py",
    "ctc/engine/metrics.py",
    "ctc/journal/chain.py",
    "ctc/journal/migrations",
    "ctc/journal/sheets.py",
    "ctc/simulation/expectations.py",
    "ctc/simulation/script.py",
    "ctc/simulation/day.py",
    "ctc/verification",
    "ctc/traffic/graph/svg.py",
    "ctc/traffic/optimiser",
    "stations/file/json_schema.py",
)
# Calls whose text is for a log, the API's reference, a programmer or the database.
UNSPOKEN = re.compile(
    r"(log|re|cursor)\..*|Field|Query|Path|RuntimeError|TypeError|AssertionError|.*\.execute"
)

HOLE = "\0"
PLACEHOLDER = re.compile(r"\0|\{(\w*)(?:[:!][^{} ]*)?\}")
# A column's or an input's title, which may be a single word.
LABEL = re.compile(r'\b(?:Column\("\w+", |(?:Number|Choice|Flag)\(\s*)"([A-Z][a-z]+)"')
LITERAL = r'"(?:[^"\\\n]|\\.)*"'


@cache
def console_sentences():
    """The first argument of every `t(...)`, with the file that it is in."""
    return {
        json.loads(literal): path.relative_to(ROOT)
        for path in console_files()
        for literal in re.findall(rf"\bt\(\s*({LITERAL})", path.read_text())
    }


def console_files():
    return [path for path in sorted(ROOT.glob("frontend/src/**/*.ts*")) if ".test." not in path.name]


@cache
def server_texts():
    """Every string of the speaking code as a template, with the file that it is in."""
    return {
        template: path.relative_to(ROOT)
        for path in _files(SPEAKING)
        if path not in _files(SILENT)
        for template in templates_in(path.read_text())
    }


def server_sentences():
    """Those that a catalogue must have."""
    sentences = {text: path for text, path in server_texts().items() if is_prose(text)}
    for path in _files(SPEAKING):
        sentences |= dict.fromkeys(LABEL.findall(path.read_text()), path.relative_to(ROOT))
    for exercise in shipped_exercises():
        sentences |= dict.fromkeys((exercise.title, exercise.brief), f"the exercise {exercise.name}")
    return sentences


def missing(folder):
    """By part: the English that the catalogue lacks, and where that is."""
    wanted = {"console": console_sentences(), "server": server_sentences()}
    return {part: _without(wanted[part], written(folder, part)) for part in PARTS}


def unused(folder):
    present = {"console": console_sentences(), "server": server_texts() | server_sentences()}
    return {part: list(_without(written(folder, part), present[part])) for part in PARTS}


def _without(entries, others):
    return {text: str(value) for text, value in entries.items() if text not in others}


def templates_in(source):
    found = []
    _gather(ast.parse(source), found)
    return [_numbered(text).strip() for text in found]


def is_prose(template):
    """As against a key, a command or a query. A single word may be either, so it is not demanded."""
    words = PLACEHOLDER.sub("", template)
    is_command = template.split(" ")[0] in VOCABULARY and not template.endswith(".")
    is_usage = re.match(r"[a-z-]+ [A-Z]{4}", template)
    is_phrase = " " in template and re.search(r"(?<![\w/=-])[A-Za-z][a-z]+(?![\w/=(])", words)
    return bool(is_phrase) and not (is_command or is_usage or re.search(r"SELECT|INSERT|WHERE", template))


@cache
def _files(places):
    paths = [ROOT / place for place in places]
    return dict.fromkeys(
        file for path in paths for file in ([path] if path.is_file() else sorted(path.rglob("*.py")))
    )


def _gather(node, found):
    match node:
        case ast.Expr(value=ast.Constant()) | ast.Assert():
            pass
        case ast.Call(func=called) if UNSPOKEN.fullmatch(ast.unparse(called)):
            pass
        case ast.keyword(arg="description" | "openapi_extra"):
            pass
        case ast.Constant(value=str()) | ast.JoinedStr() | ast.BinOp(op=ast.Add()):
            found.extend(_variants(node, found))
        case _:
            for child in ast.iter_child_nodes(node):
                _gather(child, found)


def _variants(node, found):
    """Each way that an expression can read, with a hole for whatever is not written out in it."""
    match node:
        case ast.Constant(value=str(text)):
            return [text]
        case ast.FormattedValue(value=value):
            return _variants(value, found)
        case ast.IfExp(body=one, orelse=other):
            return _variants(one, found) + _variants(other, found)
        case ast.BoolOp(op=ast.Or(), values=values):
            return [text for value in values for text in _variants(value, found)]
        case ast.JoinedStr(values=parts):
            return ["".join(each) for each in product(*(_variants(part, found) for part in parts))]
        case ast.BinOp(op=ast.Add(), left=left, right=right):
            return ["".join(each) for each in product(_variants(left, found), _variants(right, found))]
    _gather(node, found)
    return [HOLE]


def _numbered(text):
    numbers = count()
    return PLACEHOLDER.sub(lambda hole: f"{{{hole[1] or next(numbers)}}}", text)


if __name__ == "__main__":
    print(
        json.dumps(
            {"missing": missing(sys.argv[1]), "unused": unused(sys.argv[1])}, ensure_ascii=False, indent=2
        )
    )
