"""Proposals and counterexamples, ``auto``'s switch to them, and the parties' own refutations."""

import collections
import itertools
import pickle
import threading
from dataclasses import replace
from unittest import mock

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pysat.solvers import Solver
from support import SPLITS, adder_chain, make, pigeonhole, satisfies, seeds

import partlll
from partlll._codes.set_model import Encoding
from partlll._engine.clock import Clock
from partlll._engine.contract import Contradiction
from partlll._engine.meter import Meter, converse
from partlll._engine.party import Party
from partlll._engine.quotes import Quotes
from partlll._engine.side import PrivateParameters, Role, Side
from partlll._instances.formula import Formula
from partlll._instances.proof import Proof
from partlll._protocols.constraints.refine import effort, proposer, rule
from partlll._protocols.problems import build_problem, publish
from partlll._protocols.settings import Settings
from partlll._rows import Rows
from partlll._runs.refutation import check_own

DISCLOSING = st.sampled_from(["refine", "auto", "handover"])


def pysat_verdict(clauses):
    with Solver(name="minisat22", bootstrap_with=clauses) as solver:
        return "solved" if solver.solve() else "unsatisfiable"


def banded(seed):
    """Clauses over nearby variables, so that a split by position leaves some private."""
    coins = np.random.default_rng(seed)
    count = int(coins.integers(8, 70))
    starts = np.sort(coins.integers(1, count, int(count * coins.uniform(1.5, 4.6))))
    return [
        ((start + coins.choice(9, width, replace=False)) * coins.choice([-1, 1], width)).tolist()
        for start, width in zip(starts, coins.choice([2, 3, 3, 3, 4], len(starts)), strict=True)
    ]


def kinds(result):
    return [entry["kind"] for entry in result.per_round]


@settings(max_examples=150)
@given(seeds, DISCLOSING, st.sampled_from(SPLITS), st.booleans(), st.booleans())
def test_both_verdicts_agree_with_pysat(seed, strategy, split, private, own_coins):
    clauses = banded(seed)
    options = {"split": split, "seed": seed, "cross_check": False, "private_variables": private}
    options["coins"] = "private" if own_coins else "public"
    result = partlll.solve(clauses, strategy=strategy, **options)
    assert result.status == pysat_verdict(clauses)
    assert result.proof == (None if result.solution else "checked")
    assert result.solution is None or satisfies(result.solution, clauses)
    assert result.bits == sum(entry["bits"] for entry in result.per_round)
    assert result.bits <= 2 * result.handover_bits + 256
    assert strategy != "handover" or result.bits == result.handover_bits


def test_those_formulas_have_both_verdicts():
    verdicts = [pysat_verdict(banded(seed)) for seed in range(60)]
    assert 12 <= verdicts.count("solved") <= 48


@given(seeds, DISCLOSING, st.sampled_from(SPLITS), st.booleans())
def test_hypergraphs_agree_with_pysat(seed, strategy, split, private):
    edges = [list(map(abs, clause)) for clause in banded(seed)[::2]]
    options = {"split": split, "seed": seed, "cross_check": False, "private_variables": private}
    result = partlll.hypercolor(edges, strategy=strategy, **options)
    assert result.status == pysat_verdict(edges + [[-v for v in edge] for edge in edges])
    assert not result.solution or all(len({result.solution[v] for v in e}) == 2 for e in edges)


@given(seeds, DISCLOSING, st.sampled_from(SPLITS), st.booleans())
def test_lists_agree_with_pysat(seed, strategy, split, private):
    coins = np.random.default_rng(seed)
    edges = list({tuple(sorted(map(abs, clause[:2]))): 0 for clause in banded(seed)})
    sizes = coins.choice([1, 2, 2, 2, 3, 3, 3, 4], 80)
    lists = {v: coins.choice(4, sizes[v], replace=False).tolist() for e in edges for v in e}
    options = {"split": split, "seed": seed, "cross_check": False, "private_variables": private}
    result = partlll.listcolor(edges, lists=lists, strategy=strategy, **options)
    some = [[4 * v + color for color in colors] for v, colors in lists.items()]
    apart = [[-4 * u - color, -4 * v - color] for u, v in edges for color in range(4)]
    assert result.status == pysat_verdict(some + apart)
    if colors := result.solution:
        assert all(colors[u] != colors[v] for u, v in edges)
        assert all(colors[v] in lists[v] for v in lists)


def converse_apart(clauses, may_disclose, private):
    """Two parties, each with its share as an instance, after their conversation."""
    formula = Formula.of(80, Rows.of(clauses))
    is_alice = np.arange(len(clauses)) < len(clauses) // 2
    chosen = Settings.of(strategy="refine", private_variables=private)
    public, shares = publish(formula, is_alice, chosen, 1)
    problem = build_problem(replace(public, may_disclose=may_disclose))
    parties = [Party(problem, Side(PrivateParameters(role, role), shares[role])) for role in Role]
    converse(tuple(parties), parties[0].conversation, Meter(), Clock(None).checkpoint)
    own = [Formula.of(80, formula.clauses.select(mask)) for mask in (is_alice, ~is_alice)]
    return parties, own


@given(seeds, st.sampled_from([(True, False), (False, True)]), st.booleans())
def test_one_side_discloses_and_each_checks_its_own_steps(seed, may_disclose, private):
    clauses = banded(seed)
    parties, own = converse_apart(clauses, may_disclose, private)
    talk = parties[0].conversation
    assert talk.disclosed[may_disclose.index(False)] == 0
    assert (talk.refuter is None) == (pysat_verdict(clauses) == "solved")
    if talk.refuter is None:
        values = np.maximum(*(party.solution() for party in parties))
        assert satisfies(((2 * values - 1) * np.arange(1, 81)).tolist(), clauses)
    else:
        for share, party in zip(own, parties, strict=True):
            check_own(share, party)


@pytest.mark.parametrize("private", [False, True])
def test_steps_that_do_not_rest_on_the_share_are_rejected(private):
    clauses = [[1, 3], [1, -3], [5, 6], [-1, 2], [-1, -2], [7, 8]]
    parties, _ = converse_apart(clauses, (True, False), private)
    for party in parties:
        with pytest.raises(partlll.CheckError, match="rejects the refutation"):
            check_own(Formula.of(80, Rows.of([[9]])), party)


def test_a_contradiction_without_a_proof_is_no_verdict(monkeypatch):
    def give_up(self):
        raise Contradiction(Proof.empty())

    monkeypatch.setattr(proposer.Proposer, "propose", give_up)
    with pytest.raises(partlll.CheckError, match="rejects the refutation"):
        partlll.solve([[1, 2], [-1, 2]], strategy="refine", seed=1)


def queens(size):
    cells = list(itertools.product(range(size), repeat=2))
    rows = [[row * size + column + 1 for column in range(size)] for row in range(size)]
    return rows + [
        [-(a * size + b + 1), -(c * size + d + 1)]
        for (a, b), (c, d) in itertools.combinations(cells, 2)
        if a == c or b == d or abs(a - c) == abs(b - d)
    ]


def test_auto_mostly_refines_a_structured_formula_for_a_part_of_a_handover():
    results = [partlll.solve(queens(20), seed=seed, cross_check=False) for seed in range(7)]
    assert all(kinds(r)[0] == "switch" and satisfies(r.solution, queens(20)) for r in results)
    assert sum(r.rule == "refine" and r.bits < r.handover_bits / 2 for r in results) >= 5


def test_a_cheap_run_codes_under_half_of_either_share(monkeypatch):
    clauses = [[-n, n - n % 7 - 1] for n in range(8, 60_000)] + [[n] for n in range(9, 90, 9)]
    coded, advance = collections.Counter(), Encoding.advance

    def counting(self, *items):
        before = self._row
        advance(self, *items)
        coded[threading.get_ident()] += self._row - before

    monkeypatch.setattr(Encoding, "advance", counting)
    result = partlll.solve(clauses, strategy="refine", seed=1, cross_check=False)
    assert "about" in dict(result._summary())["handover"] and coded.total() < len(clauses) / 2
    whole = partlll.solve(clauses, strategy="handover", seed=1, cross_check=False)
    assert pickle.loads(pickle.dumps(result)).handover_bits == whole.bits > 10 * result.bits
    assert dict(result._summary())["handover"].startswith(f"{whole.bits:,} bits")


@given(seeds, st.integers(0, 3), st.booleans())
@settings(max_examples=30)
def test_either_party_can_answer_after_a_proposal_that_was_never_sent(seed, turns, by_proposer):
    def is_stalled(self, total, lengths, handover):
        return len(lengths) > 2 * turns + 1

    clauses = [[-a, -b] for a, b in itertools.combinations(range(1, 30), 2)] + queens(9)[4:]
    with (
        mock.patch.object(rule._Progress, "is_stalled", is_stalled),
        mock.patch.object(Quotes, "is_still_best", lambda *_: by_proposer),
    ):
        result = partlll.solve(clauses, strategy="refine", seed=seed, cross_check=False)
    assert satisfies(result.solution, clauses)
    assert len(partlll.replay(result.transcript())) == result.rounds


@pytest.mark.parametrize("ratio", [2, 3.9])
def test_auto_never_refines_uniform_random_formulas(ratio):
    result = partlll.solve(make("random-sat", 1000, ratio=ratio), seed=1, cross_check=False)
    assert result.status == "solved" and "switch" not in kinds(result)


def test_auto_does_not_refine_a_structured_graph_with_colors_to_spare():
    grid = [(v, v + step) for v in range(900) for step in (1, 30, 31)]
    walked = partlll.listcolor(grid, lists=12, seed=1)
    refined = partlll.listcolor(grid, lists=12, strategy="refine", seed=1)
    assert walked.rule == "veto" and walked.bits < refined.bits


def test_a_handover_after_refine_sends_only_what_is_left():
    clauses = list(make("random-sat", 600, ratio=4).clauses)
    result = partlll.solve(clauses[::2], clauses[1::2], strategy="refine", seed=1)
    assert (result.rule, result.disclosed) == ("handover", 1200)
    assert kinds(result).count("note") > 2 and result.bits < 1.35 * result.handover_bits


def test_a_hard_proposal_asks_for_the_rest(monkeypatch):
    monkeypatch.setattr(effort, "_BASE", 1)
    monkeypatch.setattr(effort, "_PER_LITERAL", 0)
    result = partlll.solve(pigeonhole(7), [[-1, -2]], strategy="refine", cross_check=False)
    assert (result.status, result.rule) == ("unsatisfiable", "handover")


def test_private_variables_are_never_named():
    clauses, named = adder_chain(150), []
    alice, bob = clauses[: len(clauses) // 2], [*clauses[len(clauses) // 2 :], [451]]
    shared = {abs(x) for c in alice for x in c} & {abs(x) for c in bob for x in c}
    result = partlll.solve(alice, bob, private_variables=True, seed=1, on_message=named.append)
    assert satisfies(result.solution, alice + bob) and result.bits < result.handover_bits / 4
    for message in named:
        assert set(message["variables"]) <= shared
        assert {abs(x) for clause in message["constraints"] for x in clause} <= shared


def test_refine_needs_disclosure():
    with pytest.raises(partlll.InputError, match="disclose"):
        partlll.solve([[1, 2]], strategy="refine", disclose=False)
