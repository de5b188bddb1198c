import itertools
from unittest import mock

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from support import DATA, adder_chain, formulas, graphs, is_satisfiable, make, satisfies, seeds
from two_sites import threads

import partlll
from partlll._protocols.constraints import auto

NEGOTIATE = {"strategy": "negotiate", "cross_check": False}
pytestmark = pytest.mark.filterwarnings("ignore:.*bits so far")


@given(formulas, formulas, seeds, st.booleans())
def test_it_solves_what_can_be_solved_and_refutes_only_a_share(alice, bob, seed, private):
    result = partlll.solve(alice, bob, seed=seed, private_variables=private, **NEGOTIATE)
    assert result.disclosed == 0
    if is_satisfiable(alice + bob, 7):
        assert satisfies(result.solution, alice + bob)
    elif is_satisfiable(alice, 7) and is_satisfiable(bob, 7):
        assert result.status == "unknown" and result.report()["disputed"]
    else:
        assert result.status != "solved"
    assert sum(record["bits"] for record in partlll.replay(result.transcript())) == result.bits


@given(graphs, seeds)
def test_it_colors_vertices(edges, seed):
    colors = partlll.listcolor(edges, colors=11, seed=seed, **NEGOTIATE).solution
    assert all(colors[u] != colors[v] for u, v in edges)


def test_a_contradictory_share_is_refuted_with_no_disclosure():
    alice, bob = threads([[1, 2]], [[3], [-3, 1], [-1]], problem="sat", strategy="negotiate")
    assert alice.status == bob.status == "unsatisfiable" and alice.disclosed == 0
    assert alice.core is None and bob.core == [[3], [-3, 1], [-1]]


def test_it_stops_soon_and_names_the_dispute_on_both_sides():
    for result in threads([[1], [2, 3]], [[-1], [4]], problem="sat"):
        assert result.status == "unknown" and result.bits < 1500
        assert result.report()["disputed"] == [1] and "disclose=True" in result.reason


@pytest.mark.parametrize("seed", range(5))
def test_neither_party_swaps_two_values_of_its_own_for_ever(seed):
    """Exactly one of many, with the exclusions dealt out."""
    clauses = [list(range(1, 25)), *([-a, -b] for a, b in itertools.combinations(range(1, 25), 2))]
    result = partlll.solve(clauses[::2], [clauses[0], *clauses[1::2]], seed=seed, **NEGOTIATE)
    assert result.status == "solved"


def test_auto_negotiates_structure_when_nobody_may_disclose():
    circuit = [*adder_chain(60), [181]]
    for private in (False, True):
        result = partlll.solve(circuit, split="halves", disclose=False, private_variables=private)
        assert (result.status, result.rule, result.disclosed) == ("solved", "negotiate", 0)
    assert partlll.solve(DATA / "queens.cnf", seed=1).rule == "refine"


def test_a_random_formula_pays_nothing_for_that_choice():
    formula = make("random-sat", 400, ratio=2.0)
    runs = [partlll.solve(formula, seed=1, disclose=False, strategy=s) for s in ("auto", "walk")]
    assert runs[0].per_round == runs[1].per_round


def test_auto_walks_where_many_variables_are_in_dispute():
    coins = np.random.default_rng(1)
    planted = coins.choice([-1, 1], 151)
    drawn = (coins.permutation(150)[:3] + 1 for _ in range(1100))
    clauses = [(c * coins.choice([-1, 1], 3)).tolist() for c in drawn]
    clauses = [c for c in clauses if any(planted[abs(x)] * x > 0 for x in c)]
    with mock.patch.object(auto, "_walk_first", auto._for_structure):
        result = partlll.solve(clauses, disclose=False, seed=1, cross_check=False)
        records = partlll.replay(result.transcript())
    rules = [entry["rule"] for entry in result.per_round]
    assert (result.status, rules[0], rules[-1], result.disclosed) == (
        "solved",
        "negotiate",
        "walk",
        0,
    )
    assert [record["rule"] for record in records] == rules
