"""``reconcile``: guesses, overlaps, and that neither can change a verdict."""

import random
from unittest import mock

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pysat.solvers import Solver
from support import seeds
from two_sites import threads

import partlll
from partlll._protocols import difference
from partlll._protocols.constraints.reconcile import checks, sides, transfer
from partlll._protocols.constraints.reconcile.guesser import Guesser, Guesses
from partlll._rows import Rows

QUIET = {"cross_check": False}


def circuit(seed, gates=1200, *, period=None, contradictory=False):
    """AND and XOR gates on random earlier wires; with a ``period``, one block again and again."""
    coins, clauses, plan = random.Random(seed), [], []
    for place in range(gates):
        drawn = *coins.sample(range(1, 41), 2), coins.random() < 0.3
        plan.append(plan[-period] if period and place >= period else drawn)
        g, (near, far, is_xor) = 41 + place, plan[-1]
        a, b = g - near, g - far
        xor = [[-g, a, b], [-g, -a, -b], [g, -a, b], [g, a, -b]]
        clauses += xor if is_xor else [[-g, a], [-g, b], [g, -a, -b]]
    g = 41 + gates
    return clauses + [[-g, 1], [-g, -1], [g, g + 1], [g, -g - 1]] * contradictory


def is_satisfiable(clauses):
    with Solver(bootstrap_with=clauses) as solver:
        return solver.solve()


def replays(result):
    records = partlll.replay(result.transcript())
    return [record["bits"] for record in records] == [entry["bits"] for entry in result.per_round]


def guessed(result):
    """The constraints that reached the receiver without being sent."""
    return result.disclosed - sum(
        len(r["constraints"]) for r in partlll.replay(result.transcript())
    )


@pytest.mark.parametrize("period", [None, 150])
def test_a_circuit_is_guessed(period):
    clauses = circuit(1, 3000, period=period, contradictory=True)
    result = partlll.solve(clauses, strategy="reconcile", seed=1, **QUIET)
    assert (result.rule, result.proof) == ("reconcile", "checked") and replays(result)
    assert result.bits < 0.85 * result.handover_bits and guessed(result) > 1000


def test_auto_leaves_refine_for_it():
    result = partlll.solve(circuit(2, 3000) + [[-n, -n - 1] for n in range(1, 40)], seed=1, **QUIET)
    spent = sum(entry["bits"] for entry in result.per_round if entry["rule"] == "refine")
    assert result.status == "solved" and spent < 0.3 * result.handover_bits


@pytest.mark.parametrize("is_bobs_smaller", [False, True])
def test_shares_that_overlap_cost_their_difference(is_bobs_smaller):
    clauses = circuit(3, contradictory=True)
    shares = [clauses[60:], clauses[:2000] + clauses[2010:]][:: 1 - 2 * is_bobs_smaller]
    result = partlll.solve(*shares, strategy="reconcile", seed=1, **QUIET)
    assert result.proof == "checked" and result.bits < 0.35 * result.handover_bits
    assert replays(result) and guessed(result) > 3000


@pytest.mark.parametrize("private", [False, True])
@pytest.mark.parametrize("contradictory", [False, True])
def test_two_sites_check_what_rests_on_guesses(contradictory, private):
    clauses = circuit(4, period=50)
    if contradictory:  # an output that its gate forbids
        g, a = next(c for c in reversed(clauses) if len(c) == 2)
        clauses += [[-g], [-a]]
    is_alice = np.random.default_rng(1).random(len(clauses)) < 0.5
    shares = [[c for c, x in zip(clauses, is_alice, strict=True) if x == side] for side in (1, 0)]
    keywords = {"strategy": "reconcile", "disclose": True, "private_variables": private}
    alice, bob = threads(*shares, problem="sat", seed=1, **keywords)
    assert guessed(alice) > 500
    if contradictory:
        assert alice.proof == bob.proof == "checked"
        assert not is_satisfiable([list(c) for c in alice.core or bob.core])
    else:
        assert partlll.verify(clauses, alice, bob)


def test_it_takes_both_sides_disclosure():
    clauses = circuit(5, 400)
    alice, _ = threads(
        clauses[::2],
        clauses[1::2],
        problem="sat",
        strategy="reconcile",
        only_bob={"disclose": True},
    )
    assert (alice.status, alice.rule) == ("solved", "handover")


def test_a_random_share_skips_the_guessing():
    formula = partlll.generate("random-sat", 300, seed=1)
    with mock.patch.object(Guesser, "guess", side_effect=AssertionError):
        result = partlll.solve(formula, strategy="reconcile", seed=1, **QUIET)
    assert result.status == "solved" and result.bits < result.handover_bits + 80


@pytest.mark.parametrize("period", [None, 3, 150])
@pytest.mark.parametrize("wrong", [0.1, 0.5, 1])
def test_a_receiver_that_is_sure_of_wrong_guesses_costs_little(period, wrong):
    honest, coins = Guesser.guess, np.random.default_rng(1)

    def guess(self, batch):
        chances, sizes, rows = honest(self, batch)
        is_spoilt = np.repeat(np.repeat(coins.random(len(sizes)) < wrong, sizes), rows.widths)
        return Guesses(np.ones_like(chances), sizes, rows.with_items(rows.items ^ is_spoilt))

    clauses = circuit(1, 6000, period=period, contradictory=True)
    with mock.patch.object(Guesser, "guess", guess):
        result = partlll.solve(clauses, strategy="reconcile", seed=1, **QUIET)
    assert result.proof == "checked" and result.bits <= 1.08 * result.handover_bits + 256


def test_hyperedges_and_edges_are_guessed_too():
    triples = [(n + a, n + b, n + 9) for n in range(1500) for a, b in ((0, 4), (1, 7), (2, 3))]
    pairs = [
        (5 * n + u, 5 * n + v)
        for n in range(4000)
        for u, v in ((0, 1), (0, 3), (1, 4), (3, 7), (2, 7), (2, 4))
    ]
    keywords = {"strategy": "reconcile", "seed": 1, **QUIET}
    for result in (
        partlll.hypercolor(triples, **keywords),
        partlll.listcolor(pairs, lists=9, **keywords),
    ):
        assert result.status == "solved" and guessed(result) > 200 and replays(result)


@settings(max_examples=20)
@given(seeds, st.booleans(), st.sampled_from([0, 0.02, 0.3, 1]), st.booleans())
def test_a_wrong_guess_never_reaches_a_verdict(seed, contradictory, recklessness, overlaps):
    coins, honest = random.Random(seed), Guesser.guess
    clauses = circuit(seed, 400, period=20, contradictory=contradictory)
    sides_of = [coins.choice([0, 1, *[2] * 30 * overlaps]) for _ in clauses]
    shares = [[c for c, x in zip(clauses, sides_of, strict=True) if x != side] for side in (0, 1)]

    def reckless(self, batch):
        """Sure of a pair of clauses that would refute any formula."""
        chances, sizes, constraints = honest(self, batch)
        rows = iter(constraints)
        parts = [[next(rows) for _ in range(size)] for size in sizes]
        for place, group in enumerate(batch):
            if coins.random() < recklessness:
                chances[place], parts[place] = 1, [[2 * group], [2 * group + 1]]
        sizes = np.array([len(part) for part in parts], int)
        return Guesses(chances, sizes, Rows.of(row for part in parts for row in part))

    with (
        mock.patch.object(Guesser, "guess", reckless),
        mock.patch.object(checks, "CHECKSUM_BITS", 1),
        mock.patch.object(difference, "CHECKSUM_BITS", 1),
        mock.patch.object(transfer, "BATCH_DIGEST_BITS", 1),
        mock.patch.object(sides, "_LEAST_BATCH", 200),
    ):
        result = partlll.solve(*shares, strategy="reconcile", seed=seed, **QUIET)
        assert replays(result)
    assert result.status == ("solved" if is_satisfiable(clauses) else "unsatisfiable")
    assert result.bits <= 2 * result.handover_bits + 256


def test_a_share_that_counts_its_gates_backwards_is_coded_so():
    clauses = circuit(6, 2000)
    backwards = [[(2042 - abs(x)) * (1 if x > 0 else -1) for x in clause] for clause in clauses]
    costs = [
        partlll.solve(x, strategy="handover", seed=1, **QUIET).bits for x in (clauses, backwards)
    ]
    assert max(costs) < 1.12 * min(costs)
