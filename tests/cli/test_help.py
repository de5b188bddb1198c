"""What ``--help`` shows, for every command."""

import re
import shlex
import subprocess
import sys

import pytest
import typer
from support import COMMAND, cli

from partlll._choices import Group, Task
from partlll._runs.options import options_of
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


def test_the_list_of_commands_is_the_same_without_their_options():
    listed = subprocess.run([*COMMAND, "--help"], capture_output=True, text=True).stdout
    assert words(listed).partition("Alice")[2] == words(cli("--help").stdout).partition("Alice")[2]
    assert "Commands:" in listed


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


def groups(name):
    """The headings of a command's help, each with its flags and their texts."""
    found = {}
    for heading, body in re.findall(r"(?m)^(\S.*):\n((?: .*\n)+)", cli(name, "--help").stdout):
        entries = re.findall(r"(?m)^  (?:-\w, )?(--[a-z-]+)(.*(?:\n   .*)*)", body)
        if entries:
            found[heading] = {flag: words(text) for flag, text in entries}
    return found


def entry(name, flag):
    return next(flags[flag] for flags in groups(name).values() if flag in flags)


@pytest.mark.parametrize("name", COMMANDS)
def test_each_flag_stands_in_one_group(name):
    shown = [flag for flags in groups(name).values() for flag in flags]
    taken = [
        next(flag for flag in option.opts if flag.startswith("--"))
        for option in COMMANDS[name].params
        if option.param_type_name == "option"
    ]
    assert sorted(shown) == sorted([*taken, "--help"]) and groups(name).keys() <= {*Group}


def test_every_declaration_names_its_group_and_has_help():
    for about, *_ in options_of(Task.READ | Task.CUSTOM).values():
        assert about.group in Group and (about.help or about.python or about.group is Group.LINK)


@pytest.mark.parametrize(
    ("name", "everyday"),
    [
        ("solve", "--output --seed --timeout --strategy"),
        ("edgecolor", "--output --eps --budget"),
        ("listcolor", "--output --lists --colors"),
        ("party", "--listen --connect"),
        ("split", "--out --seed"),
        ("compare", "--rules --solvers --output"),
        ("sweep", "--family --size"),
        ("generate", "--size --seed --output"),
    ],
)
def test_the_everyday_options_come_first(name, everyday):
    assert {*everyday.split()} <= next(iter(groups(name).values())).keys()


@pytest.mark.parametrize("name", ["solve", "hypercolor", "listcolor", "edgecolor"])
def test_the_rules_on_offer_are_those_that_the_command_accepts(name):
    flag = "--method" if name == "edgecolor" else "--strategy"
    offered = re.search(r": (.*), or your own", entry(name, flag))[1].split(", ")
    colors = ["--colors", 3] if name == "listcolor" else []
    for rule in {*offered, "veto", "walk", "paper"}:
        is_accepted = cli(name, "missing", flag, rule, *colors).exit_code != 2
        assert is_accepted == (rule in offered), rule


def test_a_default_is_shown_only_where_it_is_applied():
    assert "[default: 0.3]" in entry("edgecolor", "--eps")
    assert "0.3" not in entry("verify", "--eps")
    assert "[default: 10]" in entry("compare", "--timeout")
    assert "[default: auto]" not in entry("compare", "--strategy")


def test_a_command_for_any_problem_says_which_an_option_is_for():
    assert "For edgecolor only" in entry("party", "--xi")
    assert "only" not in entry("edgecolor", "--xi")
