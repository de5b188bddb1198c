"""Verdicts in one process: our refutations, and what PySAT's word may and may not do."""

import itertools
import random
import threading
from contextlib import nullcontext
from functools import partial
from pathlib import Path

import numpy as np
import pytest
from drat import is_refutation
from hypothesis import given, settings
from hypothesis import strategies as st
from support import (
    cli,
    dimacs,
    is_satisfiable,
    make,
    pigeonhole,
    read_json,
    run_instance,
    seeds,
    wait_until,
)

import partlll
from partlll import CheckError
from partlll._engine.clock import Clock
from partlll._errors import Stop
from partlll._instances.formula import Formula
from partlll._protocols.constraints.handover import ConstraintHandover
from partlll._protocols.settings import Settings
from partlll._rows import Rows
from partlll._runs import crosscheck
from partlll._runs.venue import Verdict


@pytest.mark.parametrize("strategy", ["auto", "refine", "handover"])
@pytest.mark.parametrize("spread", [1, 30_000])
def test_the_proof_is_drat_over_the_variables_of_the_input(write, in_tmp, strategy, spread):
    clauses = [[literal * spread for literal in clause] for clause in pigeonhole(3)]
    flags = ["--strategy", strategy, "--seed", 1, "--no-cross-check", "--report", "r.json"]
    result = cli("solve", write("f", dimacs(clauses)), "--proof", "p.drat", *flags)
    assert (result.exit_code, result.stdout.splitlines()[-1]) == (20, "s UNSATISFIABLE")
    assert read_json("r.json")["proof"] == "checked" and "our checker" in result.stdout
    proof = Path("p.drat").read_text()
    assert is_refutation(proof, clauses) and not is_refutation(proof, clauses[1:])


def through(clauses, first):
    """Each clause as two, linked by a new variable. Those are numbered from ``first``."""
    pairs = ([[clause[0], new], [-new, *clause[1:]]] for new, clause in enumerate(clauses, first))
    return list(itertools.chain(*pairs))


@given(
    st.sampled_from(["auto", "refine", "handover"]),
    st.sampled_from([1, 3, 5000]),
    st.booleans(),
    seeds,
)
@settings(max_examples=60)
def test_any_refutation_of_two_shares_is_drat(strategy, spread, private, seed):
    """Clauses repeat, and hold repeats and tautologies. Each party has variables to itself."""
    rng, literals = random.Random(seed), [*range(-6, 0), *range(1, 7)]
    alice, bob = ([rng.choices(literals, k=3) for _ in range(28)] for _ in "ab")
    satisfiable = is_satisfiable(alice + bob, 6)
    alice, bob = (
        [[literal * spread for literal in clause] for clause in share]
        for share in (through(alice[:20], 10) + alice[18:], through(bob, 40) + alice[-1:])
    )
    options = {"strategy": strategy, "private_variables": private, "cross_check": False}
    result = partlll.solve(alice, bob, seed=seed, **options)
    if satisfiable:
        assert (result.status, result.proof, result.drat()) == ("solved", None, None)
    else:
        assert result.proof == "checked" and is_refutation(result.drat(), alice + bob)


@pytest.mark.parametrize("flags", [[], ["--private-variables", "--strategy", "refine"]])
def test_the_proof_of_two_files_is_over_the_clauses_of_both(write, in_tmp, flags):
    alice, bob = pigeonhole(3)[:4], through(pigeonhole(3)[4:], 20)
    files = write("a", dimacs(alice)), write("b", dimacs(bob))
    assert cli("solve", *files, "--proof", "p", "--seed", 1, *flags).exit_code == 20
    assert is_refutation(Path("p").read_text(), alice + bob)
    assert cli("solve", *files, "--proof", files[1]).exit_code == 1


def test_an_empty_clause_has_a_proof_and_a_model_has_none(write, in_tmp):
    assert cli("solve", write("f", "p cnf 1 2 / 1 0 / 0"), "--proof", "p").exit_code == 20
    assert Path("p").read_text() == "0\n"
    result = cli("solve", write("f", "p cnf 1 1 / 1 0"), "--proof", "p", "--report", "r.json")
    assert "p is not written: the formula is satisfiable; the file there is not" in result.stderr
    assert read_json("r.json")["proof"] is None


def test_without_a_proof_the_verdict_is_said_to_be_pysats(write, in_tmp):
    flags = ["--max-bits", 0, "--proof", "p", "--report", "r.json"]
    result = cli("solve", write("f", dimacs(pigeonhole(3))), *flags)
    assert result.exit_code == 20 and "unsatisfiable: PySAT" in result.stderr
    assert "no proof of our own" in result.stderr and not Path("p").exists()
    assert read_json("r.json")["proof"] is None


def test_colorings_are_refuted_too():
    clique = list(itertools.combinations("abcd", 2))
    for result in (
        partlll.listcolor(clique, lists=3, cross_check=False, seed=1),
        partlll.hypercolor(clique, cross_check=False, seed=1),
    ):
        assert (result.status, result.report()["proof"]) == ("unsatisfiable", "checked")


@pytest.mark.parametrize("clauses", [pigeonhole(4), pigeonhole(4)[1:]], ids=["refuted", "solved"])
@pytest.mark.parametrize("seed", range(3))
def test_the_baseline_is_what_a_handover_costs(clauses, seed):
    handover, auto = (
        partlll.solve(clauses, strategy=strategy, seed=seed, cross_check=False)
        for strategy in ("handover", "auto")
    )
    assert handover.bits == handover.handover_bits == auto.handover_bits


class StillClock(Clock):
    """Its time passes only when a test says so."""

    seconds = 0.0


def asked(clauses, *, patient=False):
    """A cross-check that has PySAT's answer at second 0, and its clock."""
    clock = StillClock(1000)
    check = crosscheck.CrossCheck(Formula.of(1, Rows.of(clauses)), clock, True, patient=patient)
    with check:
        check.conclude(Verdict("unknown"))
    return check, clock


@pytest.mark.parametrize("end", ["timeout", "interrupt", "error"])
def test_a_run_that_is_cut_short_does_not_wait_for_its_baseline(monkeypatch, end):
    """Here the baseline would never be done. Each of its steps takes a second of the clock's."""
    clock, begun = StillClock(5), threading.Event()

    def endless(self, share, checkpoint):
        while True:
            checkpoint()
            if begun.is_set() and end != "error":
                clock.seconds += 1

    def cut_short(_):
        begun.set()
        clock.interrupted = end == "interrupt"
        if end == "error":
            raise KeyboardInterrupt
        wait_until(lambda: clock.seconds > 5 or clock.interrupted)

    monkeypatch.setattr(ConstraintHandover, "cost", endless)
    formula = make("bounded-sat", 400, width=6, degree=4)
    start = partial(
        run_instance, formula, np.arange(len(formula)) % 2 == 0, Settings(strategy="resample")
    )
    with pytest.raises(KeyboardInterrupt) if end == "error" else nullcontext():
        outcome = start(seed=1, clock=clock, cross_check=False, on_message=cut_short)
        assert (outcome.status, outcome.handover_bits) == ("unknown", None)


def test_a_small_run_that_times_out_still_has_its_baseline():
    clock, formula = StillClock(5), Formula.of(2, Rows.of([[1, 2], [-1]]))
    clock.seconds = 6
    outcome = run_instance(formula, np.array([True, False]), Settings(), seed=1, clock=clock)
    assert outcome.status == "unknown" and outcome.handover_bits > 0


@pytest.mark.parametrize(
    ("clauses", "ours"), [([[1]], "unsatisfiable"), ([[1], [-1]], "solved")], ids=str
)
def test_pysat_contradicts_a_wrong_verdict(clauses, ours):
    with pytest.raises(CheckError, match="DISAGREEMENT"):
        asked(clauses)[0].conclude(Verdict(ours))


@pytest.mark.parametrize("patient", [False, True])
def test_our_search_goes_on_after_pysat_says_unsatisfiable(patient):
    _, clock = asked([[1], [-1]], patient=patient)
    clock.seconds = 9
    clock.checkpoint()
    clock.seconds = 1001 if patient else 11
    with pytest.raises(Stop, match="timed out" if patient else "PySAT"):
        clock.checkpoint()
    if patient:
        clock.seconds = 999
        clock.checkpoint()
