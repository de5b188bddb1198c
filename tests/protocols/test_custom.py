"""A user's own LLL problem."""

import itertools

import numpy as np
import pytest

import partlll
from partlll import Event, Variable, solve_lll


def ring(count, sample, is_heads):
    """No six neighbors on a ring may all be heads."""
    variables = [Variable(name, sample) for name in range(count)]
    events = [
        Event(
            ("alice", "bob")[start // 2 % 2],
            [(start + step) % count for step in range(6)],
            lambda *values: all(map(is_heads, values)),
        )
        for start in range(0, count, 2)
    ]
    return variables, events


def test_cost_does_not_depend_on_domain_size():
    coins = ring(80, [0, 1], bool)
    orders = ring(80, lambda rng: rng.sample(range(1000), 1000), lambda order: order[0] < order[1])
    cheap = [solve_lll(*coins, probability=1 / 64, seed=seed) for seed in range(300)]
    vast = [solve_lll(*orders, probability=1 / 64, seed=seed) for seed in range(30)]
    assert cheap[0].lll == vast[0].lll and vast[0].guaranteed
    assert sorted(vast[0].solution[0]) == list(range(1000))
    bits = [result.bits for result in cheap]
    error = np.std(bits) / np.sqrt(len(vast))
    assert abs(np.mean([result.bits for result in vast]) - np.mean(bits)) < 3 * error

    def lengths(results):
        rounds = (entry for result in results for entry in result.per_round)
        return {
            (entry["increments"], entry["bits"]) for entry in rounds if entry["increments"] <= 12
        }

    assert lengths(vast) == lengths(cheap)


def test_distributions_are_honored():
    variables = [Variable(name, lambda rng: rng.random() < 0.2) for name in range(3000)]
    variables.append(Variable("huge", lambda rng: rng.randrange(10**100)))
    values = solve_lll(variables, [], seed=1).solution
    assert values.pop("huge") > 10**90 and sum(values.values()) == pytest.approx(600, abs=70)


def test_private_variables_are_resampled_for_free():
    variables = [Variable("a", range(50), "alice"), Variable("b", range(50), "bob")]
    events = [Event("alice", ["a"], lambda a: a != 7), Event("bob", ["b"], lambda b: b != 9)]
    result = solve_lll(variables, events, seed=1)
    assert result.solution == {"a": 7, "b": 9} and result.bits == 2 and result.resamplings > 2
    assert result.report().keys() >= {"version", "per_round", "lll", "handover_bits"}


def test_ownership_and_names_are_checked():
    variables = [Variable("a", [0, 1], "alice")]
    with pytest.raises(partlll.InputError, match=r"belongs to bob.*'a'.*private to alice"):
        solve_lll(variables, [Event("bob", ["a"], bool)])
    with pytest.raises(partlll.InputError, match="'b', which is not a variable"):
        solve_lll(variables, [Event("bob", ["b"], bool)])
    with pytest.raises(partlll.InputError, match="two variables"):
        solve_lll(variables * 2, [])
    with pytest.raises(partlll.InputError, match="owner"):
        Event("carol", [], bool)


def test_an_unavoidable_event_is_unknown():
    result = solve_lll([Variable("x", [1])], [Event("bob", ["x"], bool)], timeout=0.3)
    assert (result.status, result.solution) == ("unknown", None)


def test_a_sampler_with_state_of_its_own_is_caught():
    counter = itertools.count()
    with pytest.raises(partlll.CheckError, match="randomness or state"):
        solve_lll([Variable("x", lambda _: next(counter))], [Event("bob", ["x"], lambda x: x == 0)])
