"""Ways to run the command, and oracles that share nothing with the package."""

import csv
import functools
import itertools
import json
import os
import re
import subprocess
import sys
import time
from pathlib import Path

import numpy as np
import pytest
from hypothesis import strategies as st
from typer.testing import CliRunner

from partlll._choices import Coins, Task
from partlll._experiments.generate import generate
from partlll._experiments.recipes import Family, Recipe
from partlll._instances.formula import Formula
from partlll._protocols.settings import Settings
from partlll._rows import Rows
from partlll._runs.options import Options, options_of
from partlll._runs.running import run
from partlll._runs.venue import Given
from partlll.cli._app import app

ROOT = Path(__file__).parent.parent
DATA = ROOT / "data"
CORPUS = Path(os.environ.get("PARTLLL_CORPUS", ROOT.parent / "shared" / "corpus"))
COMMAND = [sys.executable, "-m", "partlll"]
KEYWORD = re.compile(rf"\b({'|'.join(options_of(Task.READ))})=")
EVEN_SPLITS = ["random", "alternate", "halves", "by-vertex"]
SPLITS = [*EVEN_SPLITS, "cut", "territory", "weights"]
STRATEGIES = ["auto", "resample", "walk", "refine", "handover"]


def cli(*arguments, stdin=None):
    """Run the command in this process. A traceback fails the test, as does a Python keyword."""
    result = CliRunner().invoke(app, list(map(str, arguments)), input=stdin, catch_exceptions=False)
    assert not KEYWORD.search(result.stderr), result.stderr
    return result


def spawn(*arguments, **options):
    pipes = {"stdin": subprocess.DEVNULL, "stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
    return subprocess.Popen([*COMMAND, *map(str, arguments)], text=True, **(pipes | options))


def finish(process):
    """The exit status, standard output and standard error."""
    try:
        out, err = process.communicate(timeout=120)
    finally:
        process.kill()
    assert "Traceback" not in err and not KEYWORD.search(err), err
    return process.returncode, out, err


def wait_until(condition):
    deadline = time.monotonic() + 120
    while not (value := condition()):
        assert time.monotonic() < deadline
        time.sleep(0.02)
    return value


def read_json(path):
    return json.loads(Path(path).read_text())


def corpus(*prefixes):
    """Parameters (path, verdict, facts) for the public files under ``prefixes``."""
    if not (CORPUS / "index.tsv").exists():
        return [pytest.param(None, None, None, marks=pytest.mark.skip(reason="no corpus"))]
    with (CORPUS / "index.tsv").open() as index:
        rows = list(csv.DictReader(index, delimiter="\t", quoting=csv.QUOTE_NONE))
    return [
        pytest.param(CORPUS / row["file"], row["verdict"], row["facts"], id=row["file"])
        for row in rows
        if row["file"].startswith(prefixes)
    ]


def make(family, size, seed=0, **parameters):
    return generate(Recipe(Family(family), size, **parameters), seed)


def model_of(output):
    words = [word for line in output.splitlines() if line[:1] == "v" for word in line.split()[1:]]
    assert words[-1] == "0"
    return [int(word) for word in words[:-1]]


def satisfies(model, clauses):
    true = set(model)
    return not any(-literal in true for literal in true) and all(map(true.intersection, clauses))


def is_satisfiable(clauses, count):
    choices = [(variable, -variable) for variable in range(1, count + 1)]
    return any(satisfies(model, clauses) for model in itertools.product(*choices))


def is_proper(edges, colors):
    ends = [(end, color) for edge, color in zip(edges, colors, strict=True) for end in edge]
    return len(set(ends)) == len(ends)


def degree_of(edges):
    return max(np.unique(np.array(edges), return_counts=True)[1], default=0)


def pigeonhole(holes):
    """Unsatisfiable, and with a dozen holes beyond any solver's patience."""
    pigeons = [[p * holes + h + 1 for h in range(holes)] for p in range(holes + 1)]
    apart = itertools.combinations(pigeons, 2)
    return pigeons + [[-a, -b] for one, other in apart for a, b in zip(one, other, strict=True)]


def adder_chain(length):
    """A circuit: each stage has an input, and a sum and a carry of that and the last stage."""
    clauses = []
    for last in range(1, 3 * length, 3):
        given, carry, total = last + 1, last + 2, last + 3
        clauses += [[-carry, last], [-carry, given], [carry, -last, -given]]
        clauses += [[a * last, b * given, -a * b * total] for a in (1, -1) for b in (1, -1)]
    return clauses


def dimacs(clauses):
    count = max(abs(literal) for clause in clauses for literal in clause)
    lines = [" ".join(map(str, [*clause, 0])) for clause in clauses]
    return " / ".join([f"p cnf {count} {len(clauses)}", *lines])


@st.composite
def mutations(draw, data):
    """``data`` with a few stretches replaced."""
    pieces = st.binary(max_size=3) | st.sampled_from(
        [b"\n", b" ", b"-", b"0", b'"', b",", b"%", b"9999999999", b"[", b"}", b"null", b"\t"]
    )
    for _ in range(draw(st.integers(1, 4))):
        start = draw(st.integers(0, len(data)))
        data = data[:start] + draw(pieces) + data[start + draw(st.integers(0, 4)) :]
    return data


seeds = st.integers(0, 2**32)
literals = st.integers(-7, 7).filter(bool)
formulas = st.lists(st.lists(literals, min_size=1, max_size=4), max_size=25)
graphs = st.lists(
    st.sampled_from(list(itertools.combinations(range(11), 2))), unique=True, max_size=55
)


def side(role, *flags):
    """The arguments of a party whose files are in the folder ``d``."""
    (share,) = Path("d").glob(f"{role}.*")
    files = ["--public", "d/public.json", "-o", f"{role}.out", "--report", f"{role}.json"]
    return ["party", role, share, *files, *flags]


def listen(*arguments):
    """A listening party, and its port."""
    process = spawn(*arguments, "--listen", 0)
    line = next(line for line in process.stderr if line.startswith("listening on 127.0.0.1:"))
    return process, int(line.split(":")[1])


def both(alice, bob):
    listener, port = listen(*side("alice", *alice))
    caller = spawn(*side("bob", *bob, "--connect", port))
    return finish(listener), finish(caller)


RUNS = {
    "walk and handover": ("random-sat", 60, {"ratio": 3.8}, {}),
    "disclosure": ("random-sat", 400, {"ratio": 3}, {}),
    "resample": ("bounded-sat", 400, {"width": 6, "degree": 4}, {}),
    "wide handover": ("hypergraph", 90, {"width": 30, "degree": 3}, {"strategy": "handover"}),
    "hypergraph": ("hypergraph", 60, {"width": 3, "degree": 5}, {}),
    "lists": ("lists", 30, {"degree": 2, "list_size": 3}, {}),
    "refine": ("random-sat", 100, {"ratio": 2}, {"strategy": "refine"}),
    "refine and handover": ("random-sat", 80, {"ratio": 3.8}, {"strategy": "refine"}),
    "refine on lists": ("lists", 60, {"degree": 2, "list_size": 4}, {"strategy": "refine"}),
    "circuit": ("circuit", 40, {}, {}),
    "circuit handover": ("circuit", 20, {}, {"strategy": "handover"}),
    "cores": ("random-sat", 300, {"ratio": 1.2}, {"strategy": "refine", "private_variables": True}),
    "claims": ("regular", 120, {"degree": 3}, {}),
    "announcements": ("power-law", 200, {"ratio": 2}, {}),
    "edge handover": ("regular", 20, {"degree": 3}, {"method": "handover"}),
}


def run_instance(instance, is_alice, settings, clock=None, **options):
    """A result whose solution is the checker's array."""
    return run(Given(instance, is_alice), Options(settings, **options), clock)


@functools.cache
def recorded(name):
    family, size, parameters, settings = RUNS[name]
    if family == "circuit":
        instance = Formula.of(3 * size + 1, Rows.of(adder_chain(size)))
    else:
        instance = make(family, size, **parameters)
    is_alice, settings = np.arange(len(instance)) % 2 == 0, Settings.of(**settings)
    result = run_instance(instance, is_alice, settings, seed=1, coins=Coins.PRIVATE)
    assert result.status == "solved"
    return instance, is_alice, result._public, result


def measuring_with(measure):
    """A stand-in for ``measure_all`` that starts no process."""
    return lambda trials, jobs, apart=False: (
        (place, measure(trial)) for place, trial in enumerate(trials)
    )
