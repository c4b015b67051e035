"""What a newcomer reads first: the list of commands, each one's help, and the answer to a slip."""

import shlex

import pytest

from ctc.cli import main, parser_of
from ctc.cli.catalogue import COMMANDS

EXAMPLES = [(name, example) for name, command in COMMANDS.items() for example in command.examples]
ACTIONS = [f"{name} {example.split()[0]}" for name, example in EXAMPLES if name in ("journal", "run")]


def status_of(line):
    try:
        return main(shlex.split(line))
    except SystemExit as end:
        return end.code


@pytest.mark.parametrize("line", ["--help", "-h", "help"])
def test_the_commands_fit_one_screen(line, capsys):
    assert status_of(line) == 0
    rows = capsys.readouterr().out.splitlines()
    assert len(rows) < 24
    assert max(map(len, rows)) < 80
    assert [row[9:].split()[0] for row in rows[2:-2]] == list(COMMANDS)


def test_without_a_command_they_are_listed_too(capsys):
    assert status_of("") == 2
    assert "ctc demo" in capsys.readouterr().err


@pytest.mark.parametrize("words", [*COMMANDS, *ACTIONS])
def test_each_help_has_an_example_and_a_page_of_the_manual(words, capsys, pytestconfig):
    assert status_of(f"help {words}") == 0
    text = capsys.readouterr().out
    assert f"examples:\n  ctc {words}" in text
    assert (pytestconfig.rootpath / text.split()[-1]).is_file()


@pytest.mark.parametrize(("name", "example"), EXAMPLES)
def test_each_example_is_understood(name, example):
    assert parser_of(name).parse_args(shlex.split(example)).run


@pytest.mark.parametrize(
    ("line", "answer"),
    [
        ("simulat", "did you mean 'simulate'?"),
        ("Validate a.yaml", "did you mean 'validate'?"),
        ("--verison", "did you mean '--version'?"),
        ("runserver", "did you mean 'serve'?"),
        ("migrate", "did you mean 'django migrate'?"),
        ("xyzzy", "there is no command 'xyzzy'\nSee `ctc --help`."),
        ("journal verfy", "did you mean 'verify'?"),
        ("journal verify --haed=x", "did you mean '--head'?\nSee `ctc journal verify --help`."),
        ("token anna --role dispacher", "did you mean 'dispatcher'?"),
        ("table a.yaml b.yaml", "'b.yaml' is one word too many"),
    ],
)
def test_a_slip_gets_the_nearest_word_in_two_lines(line, answer, capsys):
    assert status_of(line) == 2
    said = capsys.readouterr().err
    assert answer in said
    assert said.count("\n") == 2
