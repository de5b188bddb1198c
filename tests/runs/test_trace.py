"""The referee's view: the trace, witness trees and quotas; and the exact D."""

import json
import pickle
from collections import Counter
from itertools import combinations
from pathlib import Path

import networkx as nx
import numpy as np
import pytest
from hypothesis import given, settings
from support import cli, formulas, graphs, seeds

import partlll
from partlll import Event, Variable
from partlll._coins import entries


def sparse(seed, size=600):
    return partlll.generate("bounded-sat", size, width=4, degree=6, seed=seed)


def traced(instance, seed, **options):
    return partlll.solve(instance, strategy="resample", seed=seed, trace=True, **options)


@settings(max_examples=20)
@given(seeds)
def test_another_resampler_follows_the_trace_to_the_same_solution(seed):
    clauses = sparse(seed).to_list()
    shares = {"alice": clauses[::2], "bob": clauses[1::2]}
    result = traced(clauses, seed, split="alternate")
    public, counters = result.report()["public_seed"], Counter()

    def is_true(literal):
        place, counter = np.array([abs(literal) - 1]), np.array([counters[abs(literal)]])
        return entries(public, place, counter)[0] % 2 == (literal > 0)

    for turn in result.per_round:
        own = {frozenset(clause) for clause in shares[turn["party"]]}
        steps = [step for step in result.trace if step["round"] == turn["round"]]
        for step in steps:
            assert step["party"] == turn["party"] and frozenset(step["constraint"]) in own
            assert not any(map(is_true, step["constraint"]))
            counters.update(map(abs, step["constraint"]))
        assert len(steps) == turn["resamplings"] and all(any(map(is_true, x)) for x in own)
    assert all(map(is_true, result.solution))
    plain = partlll.solve(clauses, strategy="resample", seed=seed, split="alternate")
    assert plain.trace is None and plain.transcript().messages == result.transcript().messages


def by_the_book(trace, step):
    """The depth of each node."""
    depths = {step: 0}
    for earlier in reversed(range(step)):
        own = set(trace[earlier]["variables"])
        if near := [depth for x, depth in depths.items() if own & set(trace[x]["variables"])]:
            depths[earlier] = max(near) + 1
    return depths


def ring(seed):
    stations = [Variable(place, range(3)) for place in range(40)]
    owners = ["alice", "bob"] * 20
    events = [Event(owners[x], [x, (x + 1) % 40], lambda a, b: a == b) for x in range(40)]
    return partlll.solve_lll(stations, events, seed=seed, trace=True)


RUNS = {
    "formula": lambda seed: traced(sparse(seed), seed),
    "private": lambda seed: traced(sparse(seed), seed, private_variables=True),
    "hypergraph": lambda seed: partlll.hypercolor(
        partlll.generate("hypergraph", 300, width=5, degree=4, seed=seed),
        strategy="resample",
        seed=seed,
        trace=True,
    ),
    "lists": lambda seed: partlll.listcolor(
        nx.cycle_graph(300), colors=4, strategy="resample", seed=seed, trace=True
    ),
    "edges": lambda seed: partlll.edgecolor(
        nx.cycle_graph(200),
        method="paper",
        palettes=6,
        xi=0.5,
        load=1,
        budget=20,
        seed=seed,
        trace=True,
        split="halves",
        alice_share=0.5,
    ),
    "own": ring,
}


@pytest.mark.filterwarnings("ignore:.*bits so far")
@pytest.mark.parametrize("kind", RUNS)
def test_a_late_round_forces_depth(kind):
    rounds = set()
    for seed in range(4):
        result = RUNS[kind](seed)
        assert len(result.trace) == result.resamplings
        for step in result.trace:
            tree = result.witness_tree(step["step"])
            depths = nx.shortest_path_length(tree, step["step"])
            assert nx.is_arborescence(tree) and depths == dict(tree.nodes(data="depth"))
            assert depths == by_the_book(result.trace, step["step"])
            assert max(depths.values()) >= step["round"] - 2
            rounds.add(step["round"])
    assert max(rounds) >= (2 if kind == "edges" else 4)


def test_your_own_events_go_by_their_places():
    for step in pickle.loads(pickle.dumps(ring(1).trace)):
        assert step["variables"] == [step["constraint"], (step["constraint"] + 1) % 40]


def test_what_is_missing_is_said():
    with pytest.raises(partlll.InputError, match="trace=True"):
        partlll.solve([[1]]).witness_tree(0)
    with pytest.raises(partlll.InputError, match="the step"):
        traced(sparse(1), 1).witness_tree(10**6)
    with pytest.warns(UserWarning, match="the trace is empty"):
        assert partlll.solve(sparse(1), strategy="walk", trace=True).trace == []
    with pytest.raises(TypeError):
        partlll.party("alice", [[1]], listen=0, trace=True)


def test_the_commands(in_tmp):
    cli("generate", "bounded-sat", "-n", 600, "-k", 6, "-d", 4, "--seed", 1, "-o", "f.cnf")
    flags = ["--trace", "t.jsonl", "--plot", "t.svg", "--figure", "tree", "--seed", 1]
    assert cli("solve", "f.cnf", *flags).exit_code == 10
    steps = list(map(json.loads, Path("t.jsonl").read_text().splitlines()))
    assert steps == json.loads(json.dumps(partlll.solve("f.cnf", seed=1, trace=True).trace))
    assert f"witness tree of step {len(steps) - 1}" in Path("t.svg").read_text()
    assert cli("solve", "f.cnf", "--trace", "f.cnf").exit_code == 1
    assert cli("solve", "f.cnf", "--figure", "tree").exit_code == 2
    assert "not written" in cli("solve", "f.cnf", "--plot", "q.svg", "--figure", "quotas").stderr


@pytest.mark.parametrize(
    "options",
    [{}, {"eps": 0}, {"unknown_degree": True}, {"method": "paper", "fit": True, "eps": 0.9}],
)
def test_quotas_are_apart_and_hold_the_colors_in_use(options):
    graph = partlll.generate("regular", 300, degree=128 if "fit" in options else 16, seed=1)
    result = partlll.edgecolor(graph, seed=1, trace=True, disclose=False, **options)
    labels, permitted, used = result._quotas
    assert not (permitted[0] & permitted[1]).any() and not (used & ~permitted).any()
    for label, colors in zip(labels, used.any(axis=0), strict=True):
        own = {color for edge, color in result.solution.items() if label in edge}
        assert set(np.flatnonzero(colors)) == own
    assert pickle.loads(pickle.dumps(result)).plot("quotas").axes[0].images


def most_neighbors(scopes):
    return max((sum(bool(x & y) for y in scopes) - 1 for x in scopes), default=0)


@given(formulas)
def test_d_is_exact_for_clauses(clauses):
    scopes = [set(map(abs, x)) for x in clauses if not any(-literal in x for literal in x)]
    lll = partlll.analyze(clauses, problem="sat")["lll"]
    assert lll["exact"] and lll["D"] == most_neighbors(scopes)


@given(graphs)
def test_d_is_exact_for_lists(edges):
    lll = partlll.analyze([*edges, (20, 21), (22, 23)], colors=3)["lll"]
    assert lll["exact"] and lll["D"] == most_neighbors([*map(set, [*edges, (20, 21)])] * 3)


def test_blocks_meet_the_condition():
    signs = [[1 if number >> bit & 1 else -1 for bit in range(8)] for number in range(20)]
    clauses = [
        [s * (8 * block + x + 1) for x, s in enumerate(own)] for block in range(50) for own in signs
    ]
    analysis = partlll.analyze(clauses)
    assert analysis["lll"]["D"] == 19 and analysis["theorem"]["applies"]
    assert partlll.solve(clauses).guaranteed


def test_a_bound_that_fails_is_not_shown(write):
    pairs = list(combinations(range(1, 400), 2)) * 2
    path = write(
        "dense.cnf", " / ".join([f"p cnf 399 {len(pairs)}", *(f"{a} {b} 0" for a, b in pairs)])
    )
    assert "not shown" in cli("analyze", path).stdout and "not shown" in cli("solve", path).stderr


def test_one_color_short_of_twice_delta(write):
    star = write("star.txt", "0 1 / 0 2 / 0 3 / 1 2")
    for method in ("auto", "deterministic"):
        flags = ["--budget", "2delta-1", "--method", method, "--write-public", star.with_name("p")]
        assert "of 5 allowed" in cli("edgecolor", star, *flags).stderr
    assert json.loads(star.with_name("p").read_text())["version"] == 4
    assert cli("edgecolor", star, "--budget", "delta-1").exit_code == 2


def test_generated_instances_convert():
    graph = partlll.generate("regular", 10, degree=3, seed=1)
    network, solution = graph.to_networkx(), partlll.edgecolor(graph).solution
    assert list(solution) == graph.to_list() and all(network.has_edge(*edge) for edge in solution)
    assert graph.edges.min() == 0 and min(network) == 1
    formula, sets = sparse(1), partlll.generate("hypergraph", 50, seed=1)
    model, sides = set(partlll.solve(formula).solution), partlll.hypercolor(sets).solution
    assert len(formula.to_list()) == len(formula) and all(map(model.intersection, formula))
    assert all({sides[vertex] for vertex in edge} == {0, 1} for edge in sets)


def one_bit_each(public, share, coins, channel):
    for role in ("alice", "bob"):
        if channel.role == role:
            channel.send(1, partlll.codes.Integer(2))
        else:
            channel.receive(partlll.codes.Integer(2))
    return list(public.variables)


def test_your_protocol_is_charged_the_rounds_that_it_sends():
    records = []
    result = partlll.solve(
        [[1], [2]], strategy=partlll.Protocol(one_bit_each), on_message=records.append
    )
    assert (
        result.rounds
        == len(records)
        == len(partlll.replay(result.transcript()))
        == result.bits
        == 2
    )
