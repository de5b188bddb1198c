import itertools

import networkx as nx
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from support import DATA, SPLITS, cli, formulas, make, read_json, seeds

import partlll
from partlll._instances.formula import Formula
from partlll._instances.splitting import deal
from partlll._rows import Rows

HARD = ["cut", "territory", "weights"]
FAMILIES = {
    "regular": {"degree": 10},
    "random-sat": {"ratio": 4},
    "hypergraph": {"width": 12, "degree": 40},
    "lists": {"degree": 2, "list_size": 4},
}


def formula_of(clauses, count=7):
    return Formula.of(count, Rows.of(clauses))


@pytest.mark.parametrize("family", FAMILIES)
@pytest.mark.parametrize("split", HARD)
def test_alice_gets_the_fraction_that_is_asked_for(family, split):
    instance = make(family, 3000, **FAMILIES[family])
    for fraction in (0.1, 0.5, 0.8):
        assert deal(instance, split, fraction, 1).mean() == pytest.approx(fraction, abs=0.04)
    assert not deal(instance, split, 0, 1).any() and deal(instance, split, 1, 1).all()
    assert (deal(instance, split, None, 1) == deal(instance, split, None, 1)).all()
    assert (deal(instance, split, None, 1) != deal(instance, split, None, 2)).any()


def test_a_cut_is_the_boundary_of_a_fifth_of_the_vertices():
    graph = make("regular", 1000, degree=30)
    is_alice = deal(graph, "cut", None, 1)
    sides = list(nx.connected_components(nx.Graph(graph.edges[~is_alice].tolist())))
    inside = set(range(1000)) - max(sides, key=len)
    assert 160 < len(inside) < 240
    assert is_alice.tolist() == [(u in inside) != (v in inside) for u, v in graph.edges.tolist()]


@given(formulas, seeds)
def test_a_territory_has_every_clause_of_its_variables(clauses, seed):
    is_alice = deal(formula_of(clauses), "territory", 0.4, seed)
    bobs = {abs(x) for clause in itertools.compress(clauses, ~is_alice) for x in clause}
    assert all({*map(abs, clause)} - bobs for clause in itertools.compress(clauses, is_alice))


def test_weights_spread_the_degrees_far_more_than_a_coin():
    graph = make("regular", 1000, degree=64)
    spreads = [
        np.bincount(graph.edges[deal(graph, split, 0.25, 1)].ravel()).std()
        for split in ("random", "weights")
    ]
    assert spreads[1] > 2.5 * spreads[0]


@given(st.permutations(range(1, 30)), seeds)
def test_a_cut_parts_every_pair_of_a_chain(order, seed):
    is_alice = deal(formula_of([[v, -v - 1] for v in order], 30), "cut", None, seed)
    owners = [is_alice[order.index(v)] for v in range(1, 30)]
    assert all(one != other for one, other in itertools.pairwise(owners))


@given(st.lists(st.sets(st.integers(1, 7), max_size=4).map(sorted), max_size=25), seeds)
def test_under_a_cut_no_clause_meets_more_of_its_own_side(clauses, seed):
    is_alice = deal(formula_of(clauses), "cut", None, seed)
    for one, clause in enumerate(clauses):
        signs = np.where(is_alice == is_alice[one], 1, -1)
        meetings = [len({*clause} & {*other}) for other in clauses]
        assert signs @ meetings - len(clause) <= 0


@pytest.mark.parametrize("split", SPLITS)
def test_nothing_can_be_dealt_out_too(split):
    assert (
        partlll.solve([], split=split).status
        == partlll.edgecolor([], split=split).status
        == "solved"
    )


def test_a_function_gets_the_size_only_if_it_has_no_default_for_it():
    seen = []
    for function in (
        lambda edge, size: bool(seen.append(size)),
        lambda edge, size=99: bool(seen.append(size)),
    ):
        partlll.edgecolor([(0, 1), (1, 2)], split=function)
    partlll.solve([[1, -5]], split=lambda clause, *, size: bool(seen.append(size)))
    assert seen == [3, 3, 99, 99, 5]


def test_a_split_may_be_named_as_a_module(in_tmp, write):
    source = (
        "def low(clause, size): / \treturn 2 * abs(clause[0]) < size / def bad(clause): / \t1/0"
    )
    before = write("mine.py", source).read_bytes()
    formula = DATA / "sparse.cnf"
    assert (
        cli("solve", formula, "--split", "mine:low", "--seed", 1, "--report", "r").exit_code == 10
    )
    direct = partlll.solve(formula, split=lambda c, size: 2 * abs(c[0]) < size, seed=1)
    assert (
        read_json("r")["bits"]
        == direct.bits
        == partlll.solve(formula, split="mine.py:low", seed=1).bits
    )
    for flags, cause in [
        (["mine:bad"], "mine:bad raised ZeroDivisionError"),
        (["mine:lost"], "defines no lost"),
        (["mine:low", "-o", "mine.py"], "mine.py"),
    ]:
        result = cli("solve", formula, "--split", *flags)
        assert result.exit_code == 1 and cause in result.stderr
    assert (in_tmp / "mine.py").read_bytes() == before


def test_the_worst_split_is_the_dearest_of_all_and_resumes(in_tmp):
    grid = {
        "family": "regular",
        "size": 60,
        "degree": 6,
        "budget": "delta+1",
        "seeds": 2,
        "jobs": 1,
    }
    each = partlll.sweep(split=SPLITS, **grid)
    rows = partlll.sweep(split="worst", output="rows.jsonl", **grid)
    for row in rows:
        bits = {other["split"]: other["bits"] for other in each if other["seed"] == row["seed"]}
        assert row["split"] == "worst" and row["bits"] == bits[row["worst_split"]] == max(
            bits.values()
        )
    assert len(rows) == 2 and rows[0]["worst_split"] in rows.text()
    assert partlll.sweep(split="worst", output="rows.jsonl", **grid) == rows


def test_compare_names_the_worst_split_and_solve_refuses_it():
    flags = ["--split", "worst", "--seed", 1]
    result = cli("compare", DATA / "small.col", "--rules", "auto", "--solvers", "none", *flags)
    assert result.exit_code == 0 and "worst split" in result.stdout
    result = cli("edgecolor", DATA / "small.col", *flags)
    assert result.exit_code == 2 and "compare or sweep" in " ".join(result.stderr.split())
