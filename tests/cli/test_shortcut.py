"""What is read without Typer is what Typer reads."""

import functools
import subprocess
import sys

import pytest
import typer
from hypothesis import given
from hypothesis import strategies as st
from support import cli, spawn

from partlll.cli import _app
from partlll.cli._shortcut import read_plainly

VALUES = [
    "7",
    "007",
    "0.25",
    "1e3",
    "1_0",
    "٣",
    "-1",
    "-",
    "--",
    "",
    " ",
    "a b",
    "é",
    "\udcff",
    ".",
]
VALUES += ["random", "Random", "private", "--seed=3", "-qo", "--help", "9" * 20, "x/../y/", "~"]


@functools.cache
def spied(name):
    """The command, Typer's form of it, and the list of arguments that Typer calls it with."""
    command, calls = _app._command(name), []
    spy = functools.wraps(command)(lambda **arguments: calls.append(arguments))
    return command, typer.main.get_command(_app._app_of([spy])).commands[name], calls


def is_read(name, words):
    command, typers, calls = spied(name)
    if (ours := read_plainly(command, words)) is not None:
        typers.main(list(words), standalone_mode=False)
        assert repr(sorted(ours.items())) == repr(sorted(calls.pop().items())), words
    return ours is not None


def flags_of(name):
    options = [each for each in spied(name)[1].params if each.param_type_name == "option"]
    return [flag for option in options for flag in (*option.opts, *option.secondary_opts)]


@pytest.mark.parametrize("name", _app._COMMANDS)
def test_each_flag_with_each_value(name):
    required = ["f" for each in spied(name)[1].params if each.required]
    tails = [[], *([value] for value in VALUES)]
    read = {f for f in flags_of(name) for tail in tails if is_read(name, [*required, f, *tail])}
    if name in _app._PROBLEMS:
        assert {"--seed", "--split", "--timeout", "-o", "-q", "--no-disclose"} <= read


@given(st.data(), st.sampled_from(["solve", "edgecolor"]))
def test_any_words(data, name):
    flags = st.sampled_from(flags_of(name))
    values = st.sampled_from(["7", "random"]) | st.sampled_from(VALUES)
    parts = st.tuples(flags) | st.tuples(values) | st.tuples(flags, values)
    drawn = data.draw(st.permutations([("f",), *data.draw(st.lists(parts, max_size=4))]))
    is_read(name, [word for part in drawn for word in part])


def test_bad_usage_that_a_command_finds_is_reported_by_typer():
    words = ["solve", "f.cnf", "--plot", "f.gif"]
    assert is_read(words[0], words[1:])
    run = spawn(*words)
    assert run.communicate()[1].startswith("Usage: partlll solve [OPTIONS] FILE")
    assert run.returncode == cli(*words).exit_code == 2


def test_a_plain_run_imports_neither_pydantic_nor_numba(write):
    words = ["solve", write("f.cnf", "p cnf 2 2 / 1 2 0 / -1 0"), "--seed", "1", "-q"]
    command = [sys.executable, "-X", "importtime", "-m", "partlll", *words]
    runs = [subprocess.run(command, capture_output=True, text=True) for _ in range(2)]
    assert runs[1].returncode == 10 and "numpy" in runs[1].stderr
    assert "pydantic" not in runs[1].stderr and "numba" not in runs[1].stderr
