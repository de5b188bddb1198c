"""``generate``, ``analyze``, ``compare`` and ``sweep`` as Python calls them."""

import doctest
import json
import subprocess
import sys
import threading

import networkx as nx
import numpy as np
import pytest
from pysat.formula import CNF
from support import DATA, cli, is_proper, measuring_with, satisfies

import partlll
from partlll._api import experiments
from partlll._experiments import comparison, trials
from partlll._experiments.contenders import contender

SCRIPT = """
import json, partlll

VALUE = True

def constant(public, share, coins, channel):
    return dict.fromkeys(public.variables, VALUE)

print("started")
mine, formula = partlll.Protocol(constant, name="mine"), [[1, -2], [2]]
rows = partlll.compare(formula, rules=mine, solvers=[], timeout=None)
rows += partlll.sweep(formula, rules=[mine, "walk"], seeds=1, jobs=1, timeout=None)
print(json.dumps([[row["solver"], row["verified"]] for row in rows]))
"""
QUICK = {"rules": "auto", "solvers": [], "seed": 1, "timeout": None}


@pytest.fixture(autouse=True)
def here(monkeypatch):
    """Measure in this process, which saves starting one for each row."""
    monkeypatch.setattr(comparison, "measure_all", measuring_with(trials.measure))


def test_docstrings():
    failed, attempted = doctest.testmod(experiments)
    assert attempted and not failed


def test_generated_instances_go_straight_into_the_solving_functions():
    formula = partlll.generate("bounded-sat", 100, seed=1)
    assert satisfies(partlll.solve(formula, seed=1).solution, formula.clauses)
    assert len(partlll.hypercolor(partlll.generate("hypergraph", 50, seed=1)).solution) == 50
    colors = partlll.edgecolor(partlll.generate("regular", np.int64(20), degree=3)).solution
    assert len(colors) == 30 and is_proper(colors, colors.values())
    graph = partlll.generate("lists", 30, seed=1)
    colors = partlll.listcolor(graph, seed=1).solution
    assert len(colors) == 30 and all(colors[v] in graph.lists[v] for v in colors)


def test_python_and_the_commands_agree(in_tmp):
    cli("generate", "random-sat", "-n", 50, "--ratio", 3, "--seed", 4, "-o", "f.cnf")
    formula = partlll.generate("random-sat", 50, ratio=3, seed=4)
    assert list(formula.clauses) == CNF(from_file="f.cnf").clauses
    record = json.loads(cli("analyze", "f.cnf", "--seed", 2, "--json").stdout)
    assert record == partlll.analyze("f.cnf", seed=2) == partlll.analyze(formula, seed=2)


@pytest.mark.parametrize(
    ("function", "name", "options"),
    [
        (partlll.solve, "hard.cnf", {}),
        (partlll.edgecolor, "small.col", {"eps": 0}),
        (partlll.edgecolor, "meetings.csv", {"multigraph": True, "budget": "delta"}),
        (partlll.edgecolor, "meetings.csv", {"bipartite": True, "columns": "home,competition"}),
    ],
)
@pytest.mark.filterwarnings("ignore::UserWarning")
def test_analyze_and_compare_give_the_runs_own_figures(function, name, options):
    result = function(DATA / name, seed=1, timeout=None, **options)
    assert partlll.analyze(DATA / name, seed=1, **options)["handover_bits"] == result.handover_bits
    row = partlll.compare(DATA / name, **QUICK, **options)[0]
    assert (row["bits"], row["handover_bits"]) == (result.bits, result.handover_bits)


@pytest.mark.parametrize(
    ("value", "options", "problem"),
    [
        ([[1, -2], [2]], {}, "sat"),
        (CNF(from_clauses=[[1, 2]]), {}, "sat"),
        ([[1, 2], [2, 3]], {"problem": "sat"}, "sat"),
        (np.array([[0, 1], [1, 2]]), {}, "edgecolor"),
        (iter([("a", "b")]), {}, "edgecolor"),
        (nx.path_graph(3), {}, "edgecolor"),
        (nx.MultiGraph([(0, 1), (0, 1)]), {}, "edgecolor"),
        (nx.path_graph(3), {"lists": 3}, "listcolor"),
        (DATA / "small.col", {"lists": 9}, "listcolor"),
        (experiments.generate("lists", 9, seed=1), {}, "listcolor"),
        ([("a", "b", "c")], {}, "hypercolor"),
    ],
)
def test_the_problem_is_told_from_the_value(value, options, problem):
    assert partlll.analyze(value, **options)["problem"] == problem


def test_a_sparse_matrix_is_a_graph():
    pytest.importorskip("scipy")
    assert partlll.analyze(nx.to_scipy_sparse_array(nx.path_graph(3)))["edges"] == 2


def test_instances_are_named_and_pandas_takes_the_rows():
    pandas = pytest.importorskip("pandas")
    given = {"ring": nx.cycle_graph(5)}, [DATA / "small.col", nx.path_graph(3)], [[1, -2]]
    rows = partlll.compare(*given, seeds=2, **QUICK)
    frame = pandas.DataFrame(rows)
    assert list(frame.file.unique()) == [
        "ring",
        str(DATA / "small.col"),
        "instance 3",
        "instance 4",
    ]
    assert frame.bits.dtype.kind == "i" and frame.verified.all()
    assert json.loads(json.dumps(rows)) == rows and "| solved" in rows._repr_markdown_()
    summary = pandas.DataFrame(rows.summary()).set_index(["problem", "solver"])
    assert summary.bits.to_dict() == pytest.approx(
        frame.groupby(["problem", "solver"]).bits.mean().to_dict()
    )


def test_a_script_needs_no_guard_and_may_define_its_protocol(tmp_path):
    (tmp_path / "script.py").write_text(SCRIPT)
    done = subprocess.run([sys.executable, tmp_path / "script.py"], capture_output=True, text=True)
    assert done.stdout.count("started") == 1, done.stderr
    assert json.loads(done.stdout.splitlines()[1]) == [["mine", True]] * 2 + [["walk", True]]


def test_an_interruption_carries_the_finished_rows():
    def progress(done, total):
        if done == 2:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt) as caught:
        partlll.compare([[1, -2]], seeds=5, progress=progress, **QUICK)
    assert [row["seed"] for row in caught.value.rows] == [1, 2]


def protocol(value, name=None):
    return partlll.Protocol(lambda public, share, coins, channel: value, name=name)


def test_protocols_are_told_apart_by_their_code_and_from_our_rules():
    assert contender(protocol([1])).code == contender(protocol([1])).code
    assert contender(protocol([1])).code != contender(protocol([-1])).code
    (row,) = partlll.compare([[1, -2]], **QUICK | {"rules": protocol([1, 2], "handover")})
    assert (row["solver"], row["bits"], row["verified"]) == ("own/handover", 0, True)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: partlll.generate("tree", 5), "unknown family"),
        (lambda: partlll.generate("regular", 5.5), "size must be a whole number"),
        (lambda: partlll.generate("complete", 5, degree=2), "takes no degree"),
        (lambda: partlll.analyze([[1, 2], [2, 3]]), "give problem="),
        (lambda: partlll.analyze(7), "not an instance"),
        (lambda: partlll.compare(), "at least one"),
        (lambda: partlll.compare("missing.cnf"), "no such file"),
        (lambda: partlll.compare([[-1]], seeds=0), "seeds must be"),
        (lambda: partlll.compare([[-1]], eps=0, budget=3), "exclude each other"),
        (lambda: partlll.compare([[-1]], rules=[protocol(1), protocol(2)]), "give each a name"),
        (lambda: partlll.compare([[-1]], rules=protocol(threading.Lock())), "cannot be sent"),
        (lambda: partlll.sweep([[-1]], rules="disjoint"), "no rule or solver given takes sat"),
        (lambda: partlll.sweep(family="regular"), "needs a size"),
        (lambda: partlll.sweep(output="missing.jsonl"), "give instances"),
    ],
)
def test_bad_input(call, message):
    with pytest.raises(partlll.InputError, match=message):
        call()
