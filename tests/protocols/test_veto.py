import itertools
import random
from collections import Counter
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from support import cli, graphs, read_json, seeds
from two_sites import processes, threads

import partlll
from partlll._codes.bits import Message, Writer
from partlll._engine.conversation import Conversation
from partlll._protocols.constraints.variables import Variables
from partlll._protocols.constraints.veto.orders import Orders
from partlll._protocols.constraints.veto.search import Search
from partlll._protocols.problems import build_problem
from partlll._solvers.walk.domains import Domains

VETO = {"strategy": "veto", "cross_check": False}
pytestmark = pytest.mark.filterwarnings("ignore:.*bits so far", "ignore:.*Alice's too")


def cliques(count, size):
    pairs = np.array(list(itertools.combinations(range(size), 2)))
    return np.concatenate([pairs + size * place for place in range(count)])


def regular(size, degree):
    return partlll.generate("regular", size, degree=degree, seed=1)


def pairs_of(graph):
    return [(graph.labels[u], graph.labels[v]) for u, v in graph.edges.tolist()]


def assert_proper(edges, colors):
    assert all(colors[u] != colors[v] for u, v in edges)


def rules_in(result):
    return list(dict.fromkeys(entry["rule"] for entry in result.per_round))


@given(graphs, seeds, st.booleans(), st.sampled_from(["public", "private"]))
def test_lists_longer_than_degrees_never_need_the_walk(edges, seed, private, coins):
    degrees, draw = Counter(itertools.chain(*edges)), random.Random(seed)
    lists = {vertex: draw.sample(range(12), degree + 1) for vertex, degree in degrees.items()}
    result = partlll.listcolor(
        edges, lists=lists, seed=seed, private_variables=private, coins=coins, **VETO
    )
    assert (result.status, result.rule, result.disclosed) == ("solved", "veto", 0)
    assert_proper(edges, result.solution)
    assert all(result.solution[vertex] in colors for vertex, colors in lists.items())
    assert sum(record["bits"] for record in partlll.replay(result.transcript())) == result.bits


@settings(max_examples=30)
@given(st.integers(2, 8), seeds, st.booleans(), st.sampled_from(["public", "private"]))
def test_where_it_is_stuck_the_walk_goes_on(length, seed, private, coins):
    edges = [(v, (v + 1) % (2 * length)) for v in range(2 * length)]
    result = partlll.listcolor(
        edges, colors=2, seed=seed, private_variables=private, coins=coins, max_bits=3000, **VETO
    )
    if result.status == "solved":
        assert_proper(edges, result.solution)
    assert result.status != "unsatisfiable"
    assert sum(record["bits"] for record in partlll.replay(result.transcript())) == result.bits


@pytest.mark.parametrize("coins", ["public", "private"])
def test_the_walk_keeps_what_is_settled(coins):
    graph = regular(400, degree=8)
    result = partlll.listcolor(graph, colors=6, seed=1, coins=coins, **VETO)
    walked = sum(entry["bits"] for entry in result.per_round if entry["rule"] == "walk")
    assert result.status == "solved" and rules_in(result) == ["veto", "walk"]
    assert 2 * walked < partlll.listcolor(graph, colors=6, seed=1, strategy="walk").bits


def test_a_private_vertex_with_no_color_left_moves_its_shared_neighbor():
    lists = {"hub": [0, 1, 2], "a": [0], "b": [1]}
    for seed in range(6):
        result = partlll.listcolor(
            [("a", "hub")], [("hub", "b")], lists=lists, private_variables=True, seed=seed, **VETO
        )
        assert result.solution == {"hub": 2, "a": 0, "b": 1}


def test_auto_still_refutes_after_vetoes():
    edges = cliques(12, 5)
    result = partlll.listcolor(edges, colors=4, seed=1, cross_check=False)
    assert result.status == "unsatisfiable" and rules_in(result)[0] == "veto"
    assert partlll.listcolor(edges, colors=4, seed=1, max_bits=2000, **VETO).status == "unknown"


@given(st.integers(1, 200), seeds)
def test_an_order_has_every_color_once(size, seed):
    orders = Orders(Variables(3, Domains.uniform(size), False), seed)
    for vertex in range(3):
        choices = orders.choices(np.full(size, vertex), np.arange(size) + 5)
        assert sorted(choices.tolist()) == list(range(size))


@given(st.integers(1, 300), st.integers(0, 3), st.integers(0, 3), seeds)
def test_counts_find_a_free_color_whenever_they_add_up_to_less(size, free, twice, seed):
    blocked = np.ones(size, int)
    places = random.Random(seed).sample(range(size), min(free + twice, size))
    blocked[places[:free]], blocked[places[free:]] = 0, 2
    search, steps = Search.begin(np.array([0]), np.array([7]), np.array([size])), 0
    while not search.is_over:
        _, (start,), (length,) = search.windows()
        passes = blocked[np.arange(start, start + length) % size].sum() < length
        search, steps = search.after(np.array([passes])), steps + 1
    assert search.has_passed[0] or blocked.sum() >= size
    assert not search.has_passed[0] or blocked[search.starts[0] % size] == 0
    assert steps <= 2 * size.bit_length()


@pytest.mark.parametrize("strategy", ["veto", "auto"])
@pytest.mark.parametrize("degree", [4, 64])
def test_the_cost_on_regular_graphs_does_not_grow(strategy, degree):
    graph = regular(4000, degree=degree)
    tight, roomy = (
        partlll.listcolor(graph, colors=colors, strategy=strategy, seed=1)
        for colors in ("delta+1", "8delta")
    )
    assert (tight.rule, tight.disclosed, roomy.rule) == ("veto", 0, "veto")
    assert tight.bits <= 2.6 * 4000 and tight.rounds <= 60 and roomy.bits <= 0.55 * 4000
    assert not roomy.guaranteed  # the theorem's bounds are for resample


def test_counts_keep_large_cliques_cheap():
    """Vetoes alone would take about ln Δ + 1 bits a vertex."""
    result = partlll.listcolor(cliques(4, 513), colors="delta+1", seed=1, **VETO)
    assert result.rule == "veto" and result.bits <= 6.8 * 4 * 513


def test_counts_work_on_real_lists():
    draw = random.Random(1)
    lists = {vertex: draw.sample(range(100), 100) for vertex in range(100)}
    result = partlll.listcolor(cliques(1, 100).tolist(), lists=lists, seed=1, **VETO)
    assert result.rule == "veto" and len(set(result.solution.values())) == 100


def test_edges_that_both_hold_defeat_the_counts_but_not_the_rule():
    edges = cliques(2, 80).tolist()
    alice, bob = threads(edges, edges, colors=80, strategy="veto", seed=1)
    assert alice.rule == "veto" and alice.solution == bob.solution
    assert_proper(edges, alice.solution)


def test_a_veto_is_one_step_of_a_counter():
    seen = []
    result = partlll.listcolor(cliques(5, 6), colors=6, seed=1, on_message=seen.append, **VETO)
    assert all(entry["increments"] == entry["resamplings"] for entry in result.per_round)
    assert sum(entry["increments"] for entry in seen) > 0


def test_two_processes_with_nothing_public(in_tmp):
    edges = pairs_of(regular(300, degree=6))
    for name, share in (("a.txt", edges[::2]), ("b.txt", edges[1::2])):
        Path(name).write_text("".join(f"v{u} v{v}\n" for u, v in share))
    ended = processes(["a.txt"], ["b.txt"], ["--colors", "delta+1", "--max-degree", 6])
    assert [side.status for side in ended] == [0, 0]
    report = read_json("bob.json")
    assert (report["rule"], report["disclosed"], report["color_budget"]) == ("veto", 0, 7)
    verdict = cli(
        "verify", "a.txt", "alice.out", "bob.out", "--bob", "b.txt", "--colors", "delta+1"
    )
    assert verdict.exit_code == cli("replay", "alice.transcript").exit_code == 0


def test_two_sites_with_their_own_lists_and_private_vertices():
    edges = pairs_of(regular(60, degree=3))
    shares = edges[::2], edges[1::2]
    lists = [{"lists": {v: list("abcd") for edge in share for v in edge}} for share in shares]
    alice, bob = threads(
        *shares, only_alice=lists[0], only_bob=lists[1], strategy="veto", private_variables=True
    )
    assert alice.rule == "veto"
    assert all(bob.solution.get(v, color) == color for v, color in alice.solution.items())
    assert_proper(edges, alice.solution | bob.solution)


def test_limits_end_it():
    edges = cliques(3, 70)
    short = partlll.listcolor(edges, colors=70, max_bits=300, **VETO)
    assert short.status == "unknown" and short.bits <= 300
    assert partlll.listcolor(edges, colors=70, timeout=1e-9, **VETO).status == "unknown"


def test_damaged_messages_are_protocol_errors():
    stored = partlll.listcolor(cliques(2, 70), colors=70, seed=1, **VETO).transcript()
    draw, refused = random.Random(1), 0
    for place in range(0, len(stored.messages), 2):
        bits = stored.messages[place].unpack()[: stored.messages[place].length]
        flipped = bits ^ (np.arange(len(bits)) == draw.randrange(len(bits)))
        for damaged in (bits[:-1], np.append(bits, 0), flipped):
            (writer := Writer()).bits(damaged)
            talk = Conversation(build_problem(stored.public))
            try:
                for message in (*stored.messages[:place], writer.message()):
                    talk.read(message)
            except partlll.PeerError:
                refused += 1
            else:
                assert damaged is flipped
    assert refused >= len(stored.messages)


def test_a_peer_that_refuses_everything_cannot_go_on_for_ever():
    public = partlll.listcolor([(0, 1)], colors=2, **VETO).transcript().public
    talk = Conversation(build_problem(public))
    refuse_both = Message(bytes([0b010_00000]), 3)
    talk.read(refuse_both), talk.read(refuse_both), talk.read(Message(b"\0", 1))
    with pytest.raises(partlll.PeerError, match="no color left"):
        talk.read(Message(b"\0", 1))


def test_auto_vetoes_only_in_the_version_that_has_it():
    public = partlll.listcolor(cliques(20, 6), colors=6).transcript().public
    names = [
        Conversation(build_problem(replace(public, version=number))).stage.name
        for number in (1, 2, 3)
    ]
    assert names == ["walk", "walk", "veto"]


@pytest.mark.parametrize("seed", range(12))
def test_auto_discloses_nothing_of_a_small_graph_with_colors_to_spare(seed):
    result = partlll.listcolor(cliques(3, 4), colors="delta+1", seed=seed)
    assert (result.status, result.disclosed) == ("solved", 0)


def test_auto_keeps_the_theorem_where_veto_might_get_stuck():
    result = partlll.listcolor(partlll.generate("lists", 2000, seed=1), seed=1)
    assert result.rule == "resample" and result.guaranteed


def test_it_is_for_list_coloring_alone(in_tmp, write):
    with pytest.raises(partlll.InputError, match="belongs to list coloring"):
        partlll.solve([[1, 2]], strategy="veto")
    refused = cli("split", write("f.cnf", "p cnf 2 1 / 1 2 0"), "--strategy", "veto", "--out", "d")
    assert refused.exit_code != 0 and "belongs to list coloring" in refused.stderr
