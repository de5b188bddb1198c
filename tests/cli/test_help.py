"""What ``--help`` shows, for every command."""

import re
import shlex
import subprocess
import sys

import pytest
import typer
from support import COMMAND, cli

from partlll.cli._app import app

COMMANDS = typer.main.get_command(app).commands


def words(text):
    return " ".join(text.split())


def test_help_does_not_import_numba():
    run = subprocess.run(
        [sys.executable, "-X", "importtime", *COMMAND[1:], "solve", "--help"],
        capture_output=True,
        text=True,
    )
    assert "Usage" in run.stdout and "typer" in run.stderr and "numba" not in run.stderr


@pytest.mark.parametrize("name", COMMANDS)
def test_help_is_plain_and_whole(name):
    text = cli(name, "--help").stdout
    assert not re.search(r"[{}]|<\w|\bx[<>]=|<=x|\\\[|INTEGER|FLOAT|TEXT", text), text
    assert max(map(len, text.splitlines())) <= 80
    assert all(parameter.help for parameter in COMMANDS[name].params)
    first_paragraph = text.split("\n\n")[1]
    assert f"{name} {words(first_paragraph)}" in words(cli("--help").stdout)


@pytest.mark.parametrize("name", COMMANDS)
def test_each_command_has_examples_that_parse(name):
    examples = re.findall(rf"(?m)^ +partlll {name} (.*)", cli(name, "--help").stdout)
    assert examples
    for example in examples:
        COMMANDS[name].make_context(name, shlex.split(example, comments=True))


@pytest.mark.parametrize("name", [name for name in COMMANDS if name != "compile"])
def test_a_missing_argument_is_bad_usage(name):
    result = cli(name)
    assert result.exit_code == 2 and "Error" in result.stderr


@pytest.mark.parametrize(
    ("name", "offered", "withheld"),
    [
        ("solve", "cnf", "graphml"),
        ("edgecolor", "graphml", "hmetis"),
        ("listcolor", "graphml", "cnf"),
        ("hypercolor", "hmetis", "graphml"),
    ],
)
def test_only_the_formats_that_a_command_reads_are_offered(name, offered, withheld):
    for text in (cli(name, "--help").stdout, cli(name, "f", "--format", "png").stderr):
        assert offered in text and withheld not in text
