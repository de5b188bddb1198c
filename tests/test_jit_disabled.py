"""Under NUMBA_DISABLE_JIT=1 the commands give what they give compiled, and warn of nothing.

Run as a script, this file prints what the commands gave.
"""

import json
import os
import subprocess
import sys
import traceback
import warnings
from pathlib import Path

import pytest

COMMANDS = [
    "generate random-sat -n 40 --ratio 4 -o dense.cnf",
    "generate random-sat -n 25 --ratio 8 -o false.cnf",
    "generate bounded-sat -n 200 -k 6 -d 4 -o sparse.cnf",
    "generate hypergraph -n 60 -k 3 -d 5 -o sets.hgr",
    "generate lists -n 30 -d 2 --list-size 3 -o conflicts.txt",
    "generate regular -n 40 -d 9 -o regular.txt",
    "generate power-law -n 100 --ratio 2 -o hubs.txt",
    "analyze sparse.cnf --json",
    "solve sparse.cnf --strategy resample",
    "solve sparse.cnf --private-variables --coins private",
    "solve dense.cnf --no-cross-check",
    "solve dense.cnf --no-cross-check --strategy handover",
    "solve false.cnf --no-cross-check",
    "solve false.cnf --no-cross-check --strategy refine",
    "hypercolor sets.hgr --no-cross-check",
    "listcolor conflicts.txt --lists conflicts.lists --no-cross-check",
    "edgecolor regular.txt --eps 0",
    "edgecolor hubs.txt --unknown-degree",
    "edgecolor hubs.txt --multigraph --budget delta",
    "edgecolor regular.txt --method disjoint",
    "edgecolor regular.txt --method deterministic --alice-share 0.9",
    "edgecolor regular.txt --method handover",
    "edgecolor regular.txt --method paper --palettes 2 --xi 0.9 --load 8 --eps 4",
]


def outcomes():
    from typer.testing import CliRunner

    from partlll.cli._app import app

    found = {}
    for command in COMMANDS:
        words = [*command.split(), "--seed", "1"]
        if words[0] not in ("generate", "analyze"):
            words += ["--timeout", "600"]
        with warnings.catch_warnings():
            warnings.simplefilter("error", RuntimeWarning)
            result = CliRunner().invoke(app, words)
        failure = None if isinstance(result.exception, SystemExit) else result.exception
        lines = [line for line in result.stderr.splitlines() if line.startswith(("cost", "error"))]
        trace = failure and traceback.format_exception(failure)[-3:]
        found[command] = [result.exit_code, trace, lines, result.stdout]
    return found


@pytest.fixture(scope="module")
def interpreted_and_compiled(tmp_path_factory):
    run = subprocess.run(
        [sys.executable, Path(__file__).absolute()],
        cwd=tmp_path_factory.mktemp("interpreted"),
        env=os.environ | {"NUMBA_DISABLE_JIT": "1"},
        capture_output=True,
        text=True,
    )
    assert (run.returncode, run.stderr) == (0, "")
    with pytest.MonkeyPatch.context() as patch:
        patch.chdir(tmp_path_factory.mktemp("compiled"))
        return json.loads(run.stdout), outcomes()


@pytest.mark.parametrize("command", COMMANDS)
def test_the_same_without_compiling(interpreted_and_compiled, command):
    interpreted, compiled = (found[command] for found in interpreted_and_compiled)
    assert interpreted == compiled and compiled[0] in (0, 10, 20)


if __name__ == "__main__":
    print(json.dumps(outcomes()))
