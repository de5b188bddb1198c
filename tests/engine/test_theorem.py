"""The paper's theorem and corollaries, in seeded statistical tests."""

import math
from collections import Counter
from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given
from support import cli, formulas, make, read_json, satisfies

import partlll
from partlll._codes.bits import positive_length
from partlll._engine.lll import Bounds

SEEDS = range(60)


@pytest.fixture(scope="module")
def runs():
    formula = make("bounded-sat", 6000, width=6, degree=4)
    return [partlll.solve(formula, strategy="resample", seed=seed) for seed in SEEDS]


def test_resamplings_decay_as_the_paper_says(runs):
    lll = runs[0].lll
    assert (lll["N"], lll["M"], lll["p"], lll["D"], lll["h"]) == (6000, 4000, 1 / 64, 18, 6)
    assert lll["guaranteed"] and lll["lambda"] == pytest.approx(math.e * 19 / 64)
    bound = lll["M"] * lll["p"] / (1 - lll["lambda"])
    assert lll["M"] * lll["p"] * 0.8 < np.mean([run.resamplings for run in runs]) < bound
    totals = Counter()
    for run in runs:
        totals.update({entry["round"]: entry["resamplings"] for entry in run.per_round})
    assert totals[3] > totals[4] > 0
    for j, total in totals.items():
        assert total / len(runs) <= bound * lll["lambda"] ** max(j - 2, 0)


def test_turns_alternate_and_end_at_the_first_empty_update(runs):
    for run in runs:
        assert [entry["party"] for entry in run.per_round] == (["alice", "bob"] * 50)[: run.rounds]
        assert [entry["increments"] == 0 for entry in run.per_round[1:]].index(
            True
        ) == run.rounds - 2
        assert all(entry["increments"] == 6 * entry["resamplings"] for entry in run.per_round)
        assert run.bits == sum(entry["bits"] for entry in run.per_round)


def test_every_message_is_its_control_bit_its_total_and_about_its_rank(runs):
    for entry in (entry for run in runs for entry in run.per_round):
        total = entry["increments"]
        ideal = 1 + (total and positive_length(total)) + math.log2(math.comb(5999 + total, total))
        assert abs(entry["bits"] - ideal) <= 0.01 * ideal + 32


@pytest.mark.parametrize("strategy", ["auto", "resample", "walk"])
def test_nothing_violated_costs_two_bits(strategy):
    clauses = [list(range(1, 41)), list(range(-60, -20))]
    result = partlll.solve(clauses[:1], clauses[1:], strategy=strategy, seed=1)
    assert (result.bits, result.rounds, result.resamplings) == (2, 2, 0)
    private = partlll.solve(clauses, strategy=strategy, seed=1, coins="private")
    assert (private.bits, private.rounds) == (2 + 32, 2)
    assert satisfies(private.solution, clauses)


@given(formulas)
def test_reported_parameters_are_valid_bounds(clauses):
    lll = partlll.solve(clauses, seed=0, cross_check=False).lll
    events = [set(map(abs, c)) for c in clauses if not any(-literal in c for literal in c)]
    assert lll["M"] == len(events)
    assert lll["p"] == max((2.0 ** -len(event) for event in events), default=0)
    assert lll["h"] == max(map(len, events), default=0)
    assert all(sum(bool(event & other) for other in events) - 1 <= lll["D"] for event in events)


@pytest.mark.parametrize(
    ("family", "flags"),
    [
        ("bounded-sat", ["-k", 8]),  # d = 2^(k−2)/k = 8
        ("hypergraph", ["-k", 7]),  # D + 1 = 15 of 16
        ("lists", ["-d", 2]),  # Q = 8d
    ],
)
def test_corollaries_at_their_edge(in_tmp, family, flags):
    name = {"bounded-sat": "x.cnf", "hypergraph": "x.hgr", "lists": "x.txt"}[family]
    command = {"bounded-sat": "solve", "hypergraph": "hypercolor", "lists": "listcolor"}[family]
    files = [name, *["--lists", "x.lists"] * (family == "lists")]
    assert cli("generate", family, "-n", 2800, *flags, "--seed", 1, "-o", name).exit_code == 0
    (in_tmp / "a.json").write_text(cli("analyze", *files, "--json").stdout)
    analysis, reports = read_json("a.json"), []
    assert analysis["corollary"]["applies"] and analysis["corollary"]["margin"] > 0.93
    assert analysis["theorem"]["applies"] and analysis["auto"] == "resample"
    for seed in range(20):
        cli(command, *files, "--strategy", "resample", "--seed", seed, "-o", "s", "--report", "r")
        assert cli("verify", *files, "s").exit_code == 0
        reports.append(read_json("r"))
    for name, bound in analysis["expected"].items():
        assert bound / 15 < np.mean([report[name] for report in reports]) < bound
    assert f"at most {analysis['expected']['bits']:,.0f}" in cli("analyze", *files).stdout


def test_closed_forms_equal_the_sums_they_stand_for():
    bounds = Bounds(1000, 5000, Fraction(1, 256), 60, 8)
    total, ratio = bounds.resamplings, bounds.condition
    assert bounds.rounds == pytest.approx(2 + sum(min(1, total * ratio**k) for k in range(500)))
    updates = sum(bounds.bits_in(j) - 1 for j in range(1, 500))
    assert bounds.bits == pytest.approx(bounds.rounds + updates)


def test_the_condition_is_strict_and_exact():
    assert Bounds(1, 1, Fraction(367879441171, 10**12), 0, 1).holds
    assert not Bounds(1, 1, Fraction(367879441172, 10**12), 0, 1).holds
